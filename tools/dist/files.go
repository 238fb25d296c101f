package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A file is one that a release carries.
type file struct {
	source    string
	inTarball string
	installed string
	mode      fs.FileMode
}

const docFolder = "/usr/share/doc/tocsin/"

// manualFolders hold the manual, and the files that it has a township copy or read.
var manualFolders = []string{"docs", "examples/township", "examples/scenarios", "policies/defaults"}

var fixedFiles = []file{
	{"packaging/tocsin.service", "service/tocsin.service", "/usr/lib/systemd/system/tocsin.service", 0o644},
	{"packaging/tocsin.sysusers", "service/tocsin.sysusers", "/usr/lib/sysusers.d/tocsin.conf", 0o644},
	{"packaging/tocsin.default", "service/tocsin.default", "/etc/default/tocsin", 0o600}, // it may come to hold secrets
	{"packaging/70-tocsin.rules", "service/70-tocsin.rules", "/usr/lib/udev/rules.d/70-tocsin.rules", 0o644},
	{"README.md", "README.md", docFolder + "README.md", 0o644},
	{"LICENSE", "LICENSE", docFolder + "copyright", 0o644},
}

// generatedFiles are made for each release.
var generatedFiles = []struct {
	name      string
	installed string
	text      func() (string, error)
}{
	{"completions/tocsin.bash", "/usr/share/bash-completion/completions/tocsin", completion("bash")},
	{"completions/_tocsin", "/usr/share/zsh/vendor-completions/_tocsin", completion("zsh")},
	{"completions/tocsin.fish", "/usr/share/fish/vendor_completions.d/tocsin.fish", completion("fish")},
	{"NOTICES", docFolder + "NOTICES", notices},
}

// sharedFiles are those that are the same on each platform. The manual is among
// them, since it is needed most when the internet is down.
func sharedFiles() ([]file, error) {
	files := slices.Clone(fixedFiles)
	for _, generated := range generatedFiles {
		text, err := generated.text()
		if err != nil {
			return nil, err
		}
		source := filepath.Join(out, "common", generated.name)
		if err := os.MkdirAll(filepath.Dir(source), 0o755); err != nil {
			return nil, err
		}
		if err := os.WriteFile(source, []byte(text+"\n"), 0o644); err != nil {
			return nil, err
		}
		files = append(files, file{source, generated.name, generated.installed, 0o644})
	}
	for _, folder := range manualFolders {
		pages, err := manualIn(folder)
		if err != nil {
			return nil, err
		}
		files = append(files, pages...)
	}
	return files, nil
}

// manualIn leaves out the store of anyone who has followed the tutorial in the checkout.
func manualIn(folder string) (files []file, err error) {
	err = fs.WalkDir(os.DirFS("."), folder, func(page string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "data":
			return fs.SkipDir
		case !entry.IsDir():
			files = append(files, file{page, page, docFolder + page, 0o644})
		}
		return nil
	})
	return files, err
}

func completion(shell string) func() (string, error) {
	return func() (string, error) { return output("bin/tocsin", "completion", shell) }
}

// notices gathers the licences of Go and of each module in the binary.
func notices() (string, error) {
	goRoot, err := output("go", "env", "GOROOT")
	if err != nil {
		return "", err
	}
	list, err := output("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/tocsin")
	if err != nil {
		return "", err
	}
	modules := append(strings.Split(list, "\n"), "Go "+goRoot)
	slices.Sort(modules)
	var all strings.Builder
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(module, " ")
		terms, err := licenceIn(dir)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&all, "==== %s ====\n\n%s\n", name, terms)
	}
	return all.String(), nil
}

func licenceIn(dir string) (terms []byte, err error) {
	for _, pattern := range []string{"LICEN[CS]E*", "COPYING*", "NOTICE*"} {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // the patterns are well formed
		for _, name := range names {
			text, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				return nil, err
			}
			terms = append(terms, text...)
		}
	}
	if terms == nil {
		return []byte("See the licence that comes with its source.\n"), nil
	}
	return terms, nil
}
