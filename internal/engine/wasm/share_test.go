package wasm

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

func TestPluginsOfOneProgramShareItsCodeAndNothingElse(t *testing.T) {
	r := newRig(t)
	first := r.load(Spec{Config: []byte(`{"greeting": "hi"}`)})
	second := r.load(Spec{Config: []byte(`{"greeting": "ahoy"}`)})
	if first.sandbox.code != second.sandbox.code {
		t.Error("it was compiled twice")
	}
	r.expect(first, "greet Ada", "ok: hi Ada")
	r.expect(first, "fly", "it crashed")
	first.Drain(t.Context())
	r.expect(second, "greet Ada", "ok: ahoy Ada")
	r.expect(second, "fly", "it crashed")
	r.expect(second, "greet Ada", "ok: ahoy Ada") // on a new instance, so the code is still there
	if second.Drain(t.Context()); len(r.compiler.inUse.codes) != 0 {
		t.Error("the code outlived its plugins")
	}
}

func TestEachBundledModuleIsItsOwnPlugin(t *testing.T) {
	r := newRig(t)
	digests := map[string]bool{}
	for _, name := range toolchain.Names() {
		module, err := toolchain.Bundled(t.Context(), name)
		if err != nil {
			t.Fatal(err)
		}
		id, err := identify(module)
		if err != nil || fmt.Sprint(id.arguments) != "["+name+"]" {
			t.Errorf("%s is started with %q: %v", name, id.arguments, err)
		}
		digests[id.sha256], digests[id.program] = true, true
	}
	if len(digests) != len(toolchain.Names())+1 {
		t.Errorf("%d digests, not one for each and one for their program", len(digests))
	}
	content := append(sized(argumentSection), strings.Repeat("x", maxArgumentBytes+1)...)
	_, err := r.Load(t.Context(), Spec{Module: appendSized(append(tiny{}.bytes(), sectionCustom), content)})
	contains(t, fmt.Sprint(err), "tocsin.argument is over 64 bytes")
}

func TestOnlyPlainSegmentsThatDoNotOverlapAreJoined(t *testing.T) {
	const first = "\x00\x41\x3f\x0b\x02ab" // at 63
	for name, c := range map[string]struct{ given, want string }{
		"near":        {"\x02" + first + "\x00\x41\xc3\x00\x0b\x01c", "\x01\x00\x41\x3f\x0b\x05ab\x00\x00c"},
		"unordered":   {"\x02\x00\x41\xc3\x00\x0b\x01c" + first, "\x01\x00\x41\x3f\x0b\x05ab\x00\x00c"},
		"far":         {given: "\x02" + first + "\x00\x41\x80\xc0\x00\x0b\x01c"},
		"overlapping": {given: "\x02" + first + "\x00\x41\xc0\x00\x0b\x01c"},
		"negative":    {given: "\x02" + first + "\x00\x41\x43\x0b\x01c"},
		"passive":     {given: "\x02" + first + "\x01\x01c"},
		"cut short":   {given: "\x03" + first},
	} {
		if c.want == "" {
			c.want = c.given
		}
		if got := joinSegments([]byte(c.given)); string(got) != c.want {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestAGoModuleIsLeftWithFewSegments(t *testing.T) {
	hardened, err := harden(newRig(t).guest())
	r := reader{rest: hardened[len(header):], err: err}
	for r.err == nil && r.byte() != sectionData {
		r.take(r.uint())
	}
	if segments, arePlain := readSegments(r.take(r.uint())); !arePlain || len(segments) > 200 {
		t.Errorf("%d segments: %v", len(segments), r.err)
	}
}

func FuzzJoinSegments(f *testing.F) {
	f.Add([]byte("\x02\x00\x41\x3f\x0b\x02ab\x00\x41\xc3\x00\x0b\x01c"))
	f.Fuzz(func(t *testing.T, section []byte) {
		if once := joinSegments(section); !bytes.Equal(joinSegments(once), once) {
			t.Errorf("%q changes a second time", once)
		}
	})
}
