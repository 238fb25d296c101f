package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// manual returns the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob(filepath.Join("..", "..", "docs", "*.md"))
	if len(paths) == 0 {
		t.Fatal("the manual has no pages")
	}
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join("..", "..", "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

func anchors(page string) (found []string) {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		found = append(found, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return found
}

func TestEveryLinkInTheManualLeadsSomewhereAndEveryPageHasOne(t *testing.T) {
	pages, linked := manual(t), map[string]bool{}
	for path, text := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(text, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
				linked[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if link[2] != "" && !slices.Contains(anchors(pages[target]), link[2]) {
				t.Errorf("%s: %s has no heading %q", path, target, link[2])
			}
		}
	}
	for path := range pages {
		if !linked[path] && filepath.Base(path) != "README.md" {
			t.Errorf("no page leads to %s", path)
		}
	}
}

func TestEveryCommandAndFlagInTheManualExists(t *testing.T) {
	invocation := regexp.MustCompile("(?m)(?:^|`|sudo |\\$\\(|\\| )tocsin ([a-z][^`#|)\\n]*)")
	checked := 0
	for path, text := range manual(t) {
		for _, found := range invocation.FindAllStringSubmatch(text, -1) {
			words := strings.Fields(found[1])
			if words[0] == "audit" && slices.Contains(words, "v1") {
				continue // the label of a signature
			}
			cmd, rest, _ := rootCommand().Find(words)
			if cmd.HasSubCommands() && cmd.Flags().Lookup("json") == nil && len(rest) > 0 && regexp.MustCompile(`^[a-z]`).MatchString(rest[0]) {
				t.Errorf("%s: there is no command `tocsin %s`", path, found[1])
			}
			for _, flag := range regexp.MustCompile(`--([a-z][a-z-]*)`).FindAllStringSubmatch(found[1], -1) {
				if flag[1] != "help" && cmd.Flag(flag[1]) == nil {
					t.Errorf("%s: `%s` has no flag %s", path, cmd.CommandPath(), flag[0])
				}
			}
			checked++
		}
	}
	if checked < 100 {
		t.Errorf("only %d commands were found", checked)
	}
}
