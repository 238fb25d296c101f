package toolchain

import (
	"bytes"
	"go/format"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAScaffoldTestsAndBuildsWithNoNetworkOrModuleCache(t *testing.T) {
	isolate(t)
	dir := filepath.Join(t.TempDir(), "Road Report")
	if err := Scaffold(dir, ""); err != nil {
		t.Fatal(err)
	}
	test := exec.Command("go", "test", "-v", "./...")
	test.Dir = dir
	if out, err := test.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS")) {
		t.Fatalf("%v\n%s", err, out)
	}

	t.Chdir(t.TempDir()) // out is relative to us, not to the plugin
	var said bytes.Buffer
	if err := Build(t.Context(), dir, "out.wasm", &said); err != nil {
		t.Fatalf("%v\n%s", err, &said)
	}
	module, err := os.ReadFile("out.wasm")
	mustBePlugin(t, module, err)
	if !bytes.Contains(module, []byte("road_report")) {
		t.Error("the module does not have its name")
	}
}

func TestAScaffoldIsCompleteAndFormatted(t *testing.T) {
	files, err := render("tides")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"main.go", "main_test.go", "go.mod", "README.md", ".gitignore"} {
		tidy := files[name]
		if strings.HasSuffix(name, ".go") {
			tidy, _ = format.Source(tidy)
		}
		if len(tidy) == 0 || !bytes.Equal(tidy, files[name]) {
			t.Errorf("%s is missing or untidy:\n%s", name, files[name])
		}
	}
}

func TestAScaffoldOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := (tree{"main.go": []byte("mine")}).write(dir); err != nil {
		t.Fatal(err)
	}
	err := Scaffold(dir, "tides")
	if kept, _ := os.ReadFile(filepath.Join(dir, "main.go")); err == nil || string(kept) != "mine" {
		t.Errorf("main.go is %q, and the error %v", kept, err)
	}
}

func TestAFailedBuildSaysWhy(t *testing.T) {
	isolate(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "out.wasm")
	if err := Build(t.Context(), dir, out, io.Discard); err == nil || !strings.Contains(err.Error(), "tocsin plugin new") {
		t.Error("in an empty folder:", err)
	}
	broken := tree{"go.mod": []byte("module broken\n"), "main.go": []byte("package main\n\nfunc main() { oops() }\n")}
	if err := broken.write(dir); err != nil {
		t.Fatal(err)
	}
	var said strings.Builder
	if err := Build(t.Context(), dir, out, &said); err == nil || !strings.Contains(said.String(), "main.go:3") {
		t.Errorf("%v\n%s", err, &said)
	}
}

func TestAnyFolderGivesAValidName(t *testing.T) {
	for dir, want := range map[string]string{
		"a/tides/": "tides", "Road-Report": "road_report", "911": "plugin_911", "水位": "plugin", ".": "toolchain",
		strings.Repeat("abc ", 20): strings.Repeat("abc_", 7) + "abc",
	} {
		if got := NameOf(dir); got != want {
			t.Errorf("%q: got %q, want %q", dir, got, want)
		}
	}
}
