package toolchain

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// isolate gives a test a home of its own and no network. Go's build cache stays,
// or each test would compile the standard library.
func isolate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("these tests use a Unix home and shell")
	}
	t.Setenv("GOCACHE", goEnv(t.Context(), "go", "GOCACHE"))
	t.Setenv("TEST_TELEMETRY_DIR", os.DevNull) // or go would write in the home as it is removed
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CACHE_HOME", "")
	t.Setenv("GOMODCACHE", t.TempDir())
	t.Setenv("GOPROXY", "off")
}

func noGo(context.Context) []string { return nil }

func mustBePlugin(t *testing.T, module []byte, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.HasPrefix(module, []byte("\x00asm")) || !bytes.Contains(module, []byte("_initialize")) {
		t.Fatalf("%d bytes that are no WASI reactor", len(module))
	}
}

func TestEveryBundledPluginIsASmallReactor(t *testing.T) {
	isolate(t)
	if !slices.Equal(Names(), []string{"fusion", "hydris", "image", "shelter", "transcribe", "triage"}) {
		t.Fatal(Names())
	}
	for _, name := range Names() {
		module, err := Bundled(t.Context(), name)
		mustBePlugin(t, module, err)
		if len(module) > 6<<20 {
			t.Errorf("%s is %d bytes: does it import net/http?", name, len(module))
		}
	}
	if _, err := Bundled(t.Context(), "../sdk"); err == nil || !strings.Contains(err.Error(), "shelter, transcribe, triage") {
		t.Error(err)
	}
}

func TestAModuleIsBuiltOnceAndAgainIfItsCacheIsDamaged(t *testing.T) {
	isolate(t)
	t.Setenv("GOFLAGS", "-mod=vendor -race") // either would fail the build
	var modules [2][]byte
	var errs [2]error
	var processes sync.WaitGroup
	for i := range modules {
		processes.Go(func() { modules[i], errs[i] = newWorkshop(goCommands).module(t.Context()) })
	}
	processes.Wait()
	mustBePlugin(t, modules[0], errors.Join(errs[:]...))

	cached, err := newWorkshop(noGo).module(t.Context())
	if err != nil || !bytes.Equal(cached, modules[0]) || !bytes.Equal(cached, modules[1]) {
		t.Fatalf("the two builds and the cache differ: %v", err)
	}
	file, _ := cacheFile("")
	files, _ := filepath.Glob(filepath.Join(filepath.Dir(file), "*"))
	if len(files) != 1 || os.Truncate(files[0], 100_000) != nil {
		t.Fatal("the cache holds", files)
	}
	if again, err := newWorkshop(goCommands).module(t.Context()); !bytes.Equal(again, cached) {
		t.Error("it was not built again:", err)
	}
}

func TestWithNoHomeAModuleIsBuiltOnceAndNothingIsLeft(t *testing.T) {
	isolate(t)
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("HOME", "")
	w := newWorkshop(goCommands)
	module, err := w.module(t.Context())
	mustBePlugin(t, module, err)

	w.commands = noGo
	module, err = w.module(t.Context())
	mustBePlugin(t, module, err)
	if left, _ := os.ReadDir(temporary); len(left) != 0 {
		t.Error("left behind:", left)
	}

	t.Setenv("GOCACHE", "")
	if cmd := buildCommand(t.Context(), "go", ".", "out", temporary, nil); !slices.Contains(cmd.Env, "GOCACHE="+filepath.Join(temporary, "cache")) {
		t.Error("go is given nowhere to keep its build cache")
	}
}

// fakeGo writes a go command of some version, whose builds run a script.
func fakeGo(t *testing.T, version, build string) string {
	command := filepath.Join(t.TempDir(), "go")
	script := "#!/bin/sh\nif [ $1 = env ]; then echo " + version + "; else " + build + "; fi\n"
	if err := os.WriteFile(command, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	return command
}

func using(commands ...string) *workshop {
	return newWorkshop(func(context.Context) []string { return commands })
}

func TestAGoThatIsMissingOrOldIsPassedOver(t *testing.T) {
	isolate(t)
	missing, old, recent := filepath.Join(t.TempDir(), "go"), fakeGo(t, "go1.22.3", "false"), fakeGo(t, "go1.27.1", "false")
	if got, err := findGo(t.Context(), []string{missing, old, recent}); got != recent {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := using(missing, old).module(t.Context())
	if !errors.Is(err, ErrNoToolchain) || !strings.Contains(err.Error(), "is only go1.22.3): install Go 1.26") {
		t.Error(err)
	}
}

func TestABuildIsOfflineAndAtLowPriority(t *testing.T) {
	isolate(t)
	if runtime.GOOS != "linux" {
		t.Skip("only GNU nice reports the niceness")
	}
	t.Setenv("GOPROXY", "http://proxy.test")
	// The priority drops just after the start, so the script waits for that.
	report := `for i in $(seq 5000); do [ $(nice) -ge 10 ] && echo "gentle $GOPROXY $GOTOOLCHAIN $GOWORK" && break; done; false`
	_, err := using(fakeGo(t, "go1.26.0", report)).module(t.Context())
	if !errors.As(err, new(*exec.ExitError)) || !strings.HasSuffix(err.Error(), "gentle off local off") {
		t.Error(err)
	}
}

func TestABuildEndsWithItsContext(t *testing.T) {
	isolate(t)
	started := filepath.Join(t.TempDir(), "started")
	if err := exec.Command("mkfifo", started).Run(); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		_, _ = os.ReadFile(started)
	}()
	_, err := using(fakeGo(t, "go1.26.0", "echo >"+started+"; sleep 600")).module(ctx)
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestTheSourceIsWrittenOutWithoutTestsAndKeyedByItsContent(t *testing.T) {
	source, err := joinedSource()
	if err != nil {
		t.Fatal(err)
	}
	for name := range source {
		if strings.HasSuffix(name, "_test.go") {
			t.Error(name, "is written out")
		}
	}
	before := source.digest()
	source["sdk/doc.go"][0]++
	if source.digest() == before {
		t.Error("the digest ignores the SDK")
	}
	if mod, err := os.ReadFile("../../go.mod"); !bytes.HasPrefix(mod, source["go.mod"]) {
		t.Errorf("go.mod does not begin with %q: %v", source["go.mod"], err)
	}
}
