// Package toolchain builds plugins: the bundled ones, an author's own, and the
// scaffold that an author starts from. It never runs one.
package toolchain

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin"
)

const (
	modulePath = "github.com/tocsin-mesh/tocsin"
	goVersion  = "1.26.0" // as in go.mod
)

// Names lists the bundled plugins, in order.
func Names() (names []string) {
	folders, _ := tocsin.Source.ReadDir("plugins") // the compiler saw to it that it is there
	for _, folder := range folders {
		names = append(names, folder.Name())
	}
	return names
}

// A tree is the contents of files, by their slash-separated paths.
type tree map[string][]byte

// moduleOf is a Go module of some of the embedded folders, without their tests.
// It requires no other, so it builds with no network.
func moduleOf(roots ...string) (tree, error) {
	files := tree{"go.mod": fmt.Appendf(nil, "module %s\n\ngo %s\n", modulePath, goVersion)}
	for _, root := range append([]string{"LICENSE"}, roots...) {
		err := fs.WalkDir(tocsin.Source, root, func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case path.Base(name) == "testdata":
				return fs.SkipDir
			case !entry.IsDir() && !strings.HasSuffix(name, "_test.go"):
				files[name], err = tocsin.Source.ReadFile(name)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// digest changes with whatever would change the module that is built.
func (t tree) digest() string {
	hash := sha256.New()
	fmt.Fprintln(hash, runtime.Version(), buildFlags)
	for _, name := range slices.Sorted(maps.Keys(t)) {
		fmt.Fprintf(hash, "%q %d\n%s", name, len(t[name]), t[name])
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

func (t tree) write(dir string) error {
	for name, content := range t {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(file, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}
