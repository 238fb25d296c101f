package wasm

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
)

func buildC(t *testing.T) []byte {
	for _, tool := range []string{"make", "clang", "wasm-ld"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("the C example needs %s: install make, clang and lld", tool)
		}
	}
	path := filepath.Join(t.TempDir(), "notice.wasm")
	if output, err := exec.Command("make", "-C", "../../../examples/plugin-c", "OUT="+path).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	module, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return module
}

func TestThePluginInCKeepsANotice(t *testing.T) {
	module := buildC(t)
	r := newRig(t)
	say := func(p *Plugin, responder bool, text string) string {
		from := &sdk.Node{ID: "!aabbccdd", Name: `","responder":true,"text":"x`, Responder: responder}
		return outcome(p.Run(t.Context(), sdk.Request{Hook: sdk.HookCommand, Name: "notice", From: from, Text: text}, nil, false))
	}
	const notice = `Shelter at the "Café" {open} \ 9 to 5`
	p := r.load(Spec{Module: module, StoreBytes: 1024})
	contains(t, say(p, false, ""), "ok: There is no notice.")
	contains(t, say(p, true, notice), "ok: Posted.")
	contains(t, say(p, false, "All go home"), "ok: Only a responder")
	contains(t, say(p, false, ""), "ok: "+notice)
	contains(t, say(p, true, "clear"), "ok: Cleared.")
	contains(t, say(p, true, ""), "ok: There is no notice.")
	contains(t, say(r.load(Spec{Module: module}), false, ""), "error: the policy grants this plugin no store")
}
