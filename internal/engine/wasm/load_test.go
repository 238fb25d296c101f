package wasm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestARefusedModuleIsExplained(t *testing.T) {
	sound := tiny{}.bytes()
	importing := func(module, name string, typeIndex byte) []byte {
		return tiny{imports: [][]byte{importOf(module, name, typeIndex)}}.bytes()
	}
	saying := func(old, replacement string) []byte {
		return tiny{manifest: strings.Replace(tinyManifest, old, replacement, 1)}.bytes()
	}
	for want, module := range map[string][]byte{
		"not a WebAssembly module":          []byte("#!/bin/sh"),
		"not as a component":                []byte(magic + "\x0d\x00\x01\x00"),
		"over the limit of 32 MiB":          make([]byte, MaxModuleBytes+1),
		"damaged or cut short":              sound[:len(sound)-3],
		"not valid WebAssembly":             tiny{call: drop}.bytes(),
		"tables are too large":              join([]byte(header), section(sectionTable, []byte{0x70, 0, 0xff, 0xff, 0xff, 0x0f})),
		"over 50000 locals":                 join([]byte(header), section(sectionCode, sized("\x01\xff\xff\xff\x7f\x7f\x0b"))),
		"a command, not a reactor":          tiny{rename: map[string]string{exportInitialize: "_start"}}.bytes(),
		"does not export tocsin_abi":        tiny{rename: map[string]string{exportABI: "other"}}.bytes(),
		"does not export tocsin_call":       tiny{rename: map[string]string{exportCall: "other"}}.bytes(),
		"for ABI 2 and this gateway":        tiny{abi: 2}.bytes(),
		"env.system, which the gateway":     importing("env", "system", 0),
		"tocsin.radio, which ABI 1":         importing("tocsin", "radio", 0),
		"tocsin.kv_get with the wrong type": importing("tocsin", "kv_get", 1),
		"needs 4 MiB of memory to start":    tiny{pages: 64}.bytes(),
		"failed to start: it crashed":       tiny{initialize: unreachable}.bytes(),
		`the name "Tiny!"`:                  saying("tiny", "Tiny!"),
		`the version ""`:                    saying(`"1"`, `""`),
		"has no hooks":                      saying(`"chat"`, ""),
		`the hook "boot"`:                   saying("chat", "boot"),
		`"chat" is there twice`:             saying(`"chat"`, `"chat","chat"`),
		"command hook and commands":         saying("chat", "command"),
		`the command "!x"`:                  saying(`"chat"]`, `"command"],"commands":["!x"]`),
		"interval is 9 s":                   saying(`"chat"]`, `"timer"],"timer_seconds":9`),
		`the action "close"`:                saying("]", `],"wants":{"actions":["close"]}`),
		`has the type "date"`:               saying("]", `],"config":[{"name":"a","type":"date"}]`),
	} {
		_, err := newRig(t).Load(t.Context(), Spec{Module: module, Limits: Limits{Memory: 1 << 20}})
		contains(t, fmt.Sprint(err), want)
	}
}

func TestEveryConfigProblemIsReportedAtOnce(t *testing.T) {
	fields := `],"config":[{"name":"model","type":"string","required":true,"doc":"its name"},{"name":"tries","type":"number"}]`
	module := tiny{manifest: strings.Replace(tinyManifest, "]", fields, 1)}.bytes()
	_, err := newRig(t).Load(t.Context(), Spec{Module: module, Config: []byte(`{"modex": "x", "tries": "3", "colour": 1}`)})
	const want = `tiny has no setting "colour"; it has model, tries
tiny has no setting "modex"; did you mean "model"?
tiny needs the setting "model"; add it to the config (its name)
the setting "tries" must be of type number, not string`
	contains(t, fmt.Sprint(err), want)
}

func TestThePluginTakesOrRefusesItsConfig(t *testing.T) {
	r := newRig(t)
	r.expect(r.load(Spec{Config: []byte(`{"greeting": "hi"}`)}), "greet Ada", "ok: hi Ada")
	_, err := r.Load(t.Context(), Spec{Module: r.guest(), Config: []byte(`{"greeting": ""}`)})
	contains(t, fmt.Sprint(err), "greeting must not be empty")
}

func TestInspectGivesAManifestThatIsSafeToPrint(t *testing.T) {
	module := tiny{manifest: strings.Replace(tinyManifest, "]", `],"description":"a\u001b\nb"`, 1)}.bytes()
	m, err := newRig(t).Inspect(t.Context(), module)
	if err != nil || m.Name != "tiny" || m.Description != "a  b" {
		t.Errorf("Inspect = %+v, %v", m, err)
	}
}

func TestTheDigestIsOfTheModuleAsGiven(t *testing.T) {
	module := tiny{}.bytes()
	contains(t, newRig(t).load(Spec{Module: module}).SHA256(), fmt.Sprintf("%x", sha256.Sum256(module)))
}

func TestLoadEndsWithItsContext(t *testing.T) {
	r := newRig(t)
	r.timing.startUp = patience
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := r.Load(ctx, Spec{Module: tiny{initialize: forever}.bytes()}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("Load: %v", err)
	}
}

func TestADamagedOrUnusableCacheCostsOnlySpeed(t *testing.T) {
	r := newRig(t)
	r.compiler.cacheDir = t.TempDir()
	spec := Spec{Module: tiny{answer: `{"reply":"here"}`}.bytes()}
	r.load(spec).Drain(t.Context())
	entries, _ := fs.Glob(os.DirFS(r.compiler.cacheDir), "*/*/*")
	if len(entries) == 0 {
		t.Skip("wazero interprets on this platform, and caches nothing")
	}
	entry := filepath.Join(r.compiler.cacheDir, entries[0])
	if err := os.WriteFile(entry, []byte("damaged"), 0o600); err != nil {
		t.Fatal(err)
	}
	uncached := r.load(spec)
	r.expect(uncached, "", "ok: here")
	contains(t, r.logged.String(), "without the cache")
	uncached.Drain(t.Context())

	r.load(spec).Drain(t.Context())
	r.compiler.cacheDir = entry // a file again, now that the cache has healed
	r.expect(r.load(spec), "", "ok: here")
	contains(t, r.logged.String(), "cache is unusable")
}

func TestTheCacheKeepsOnlyRecentModules(t *testing.T) {
	r := newRig(t)
	r.compiler.cacheDir = t.TempDir()
	for n := range cachedModules + 3 {
		r.load(Spec{Module: tiny{answer: fmt.Sprint(n)}.bytes()}).Drain(t.Context())
	}
	if entries, _ := os.ReadDir(r.compiler.cacheDir); len(entries) != cachedModules {
		t.Errorf("%d modules are cached", len(entries))
	}
}
