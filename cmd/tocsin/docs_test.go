package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A snippet is a fenced block of a manual page, with the prose before it.
type snippet struct{ before, language, text string }

func snippets(t *testing.T, page string) (found []snippet) {
	source, err := os.ReadFile(filepath.Join("..", "..", "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile("(?s)(.*?)```(\\w*)\n(.*?)```").FindAllStringSubmatch(string(source), -1) {
		found = append(found, snippet{m[1], m[2], m[3]})
	}
	if len(found) == 0 {
		t.Fatal("no examples in", page)
	}
	return found
}

func copyOfTheExample(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("..", "..", "examples", "township"))); err != nil {
		t.Fatal(err)
	}
	return dir
}

func shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := exec.Command("sh", "-ec", script)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "TOCSIN_DIR=", "PATH="+filepath.Dir(program)+string(filepath.ListSeparator)+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s\n%v\n%s", script, err, out)
	}
	return string(out)
}

// follow does what a page says: it runs its shell blocks, saves each block of
// code in the file last named before it, and looks for each line of its text blocks.
// The variables, each NAME=VALUE, are those that the page leaves to its reader.
func follow(t *testing.T, page, dir string, variables ...string) {
	var output string
	for _, s := range snippets(t, page) {
		switch s.language {
		case "sh":
			output = shell(t, dir, strings.Join(append(variables, s.text), "\n"))
		case "text":
			for line := range strings.Lines(s.text) {
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(line, "\n")), "…", ".*")
				if !regexp.MustCompile("(?m)^" + pattern + "$").MatchString(output) {
					t.Errorf("%s shows %q, and the output is:\n%s", page, line, output)
				}
			}
		default:
			names := regexp.MustCompile("`(\\w+/[\\w/]+\\."+s.language+")`").FindAllStringSubmatch(s.before, -1)
			if err := os.WriteFile(filepath.Join(dir, names[len(names)-1][1]), []byte(s.text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestTheTutorialWorksAsWritten(t *testing.T) {
	t.Parallel()
	follow(t, "tutorial.md", copyOfTheExample(t))
}

func TestTheReferencesExamplesAreOnePolicyThatPassesItsTests(t *testing.T) {
	t.Parallel()
	dir, source := copyOfTheExample(t), ""
	for _, s := range snippets(t, "policy.md") {
		source += s.text + "\n"
	}
	if err := os.WriteFile(filepath.Join(dir, "policies", "reference.hcl"), []byte(source), 0o644); err != nil {
		t.Fatal(err)
	}
	out := shell(t, dir, "for c in check test; do tocsin policy $c --policy policies/reference.hcl; done")
	if !strings.Contains(out, "0 warnings") || !strings.Contains(out, "passed, 0 failed") {
		t.Error(out)
	}
}

func TestTheExampleTownshipIsTidyAndFullyTested(t *testing.T) {
	t.Parallel()
	out := shell(t, copyOfTheExample(t), "tocsin policy fmt --check; tocsin policy check; tocsin policy test")
	if !strings.Contains(out, "0 warnings") || strings.Contains(out, "No test reaches") {
		t.Error(out)
	}
}
