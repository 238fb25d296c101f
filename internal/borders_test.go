package internal

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/tocsin-mesh/tocsin/internal/"

// sources parses the Go under a folder, without its tests or the folders that have certain names.
func sources(t *testing.T, dir string, skipped ...string) map[string]*ast.File {
	files := map[string]*ast.File{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains(skipped, entry.Name()) {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			files[path], err = parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%s: %d files, %v", dir, len(files), err)
	}
	return files
}

func imports(file *ast.File) (paths []string) {
	for _, spec := range file.Imports {
		paths = append(paths, strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module))
	}
	return paths
}

func TestHALNeverImportsTheEngine(t *testing.T) {
	for path, file := range sources(t, "hal") {
		for _, imported := range imports(file) {
			if strings.HasPrefix(imported, "engine") {
				t.Errorf("%s imports %s", path, imported)
			}
		}
	}
}

func TestTheSDKAndPluginsImportNothingElseOfOurs(t *testing.T) {
	for _, dir := range []string{"../sdk", "../plugins"} {
		for path, file := range sources(t, dir) {
			isField := strings.HasPrefix(filepath.ToSlash(path), "../sdk/field/")
			for _, spec := range file.Imports {
				imported := strings.Trim(spec.Path.Value, `"`)
				if isField && strings.HasPrefix(imported, "google.golang.org/protobuf/") {
					continue
				}
				if !isField && strings.Contains(imported, "/sdk/field") {
					t.Errorf("%s imports %s, which is not embedded", path, imported)
				}
				if host, _, _ := strings.Cut(imported, "/"); strings.Contains(host, ".") && !strings.HasPrefix(imported, "github.com/tocsin-mesh/tocsin/sdk") {
					t.Errorf("%s imports %s", path, imported)
				}
			}
		}
	}
}

func TestTheDecidingPackagesArePure(t *testing.T) {
	pure := []string{"engine/dispatch", "engine/airtime", "engine/event", "engine/policy", "engine/geo", "engine/radiotext", "engine/linkmap", "hal/lora", "engine/door", "../sdk/field"}
	impure := []string{"os", "net/http", "syscall", "log", "math/rand", "crypto/rand", "go.etcd.io", "hal/"}
	clock := []string{"Now", "Since", "Until", "Sleep", "After", "AfterFunc", "NewTimer", "NewTicker", "Tick", "Local"}
	for _, dir := range pure {
		for path, file := range sources(t, dir) {
			for _, imported := range imports(file) {
				banned := slices.ContainsFunc(impure, func(prefix string) bool { return strings.HasPrefix(imported, prefix) })
				banned = banned || imported == "net"
				isPure := slices.ContainsFunc(pure, func(prefix string) bool { return strings.HasPrefix(imported, prefix) })
				if !isPure && (banned || strings.HasPrefix(imported, "engine")) {
					t.Errorf("%s imports %s", path, imported)
				}
			}
			for node := range ast.Preorder(file) {
				switch n := node.(type) {
				case *ast.GoStmt:
					t.Errorf("%s starts a goroutine", path)
				case *ast.SelectorExpr:
					if pkg, ok := n.X.(*ast.Ident); ok && pkg.Name == "time" && slices.Contains(clock, n.Sel.Name) {
						t.Errorf("%s uses time.%s", path, n.Sel.Name)
					}
				}
			}
		}
	}
}
