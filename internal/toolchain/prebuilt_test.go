//go:build bundled

package toolchain

import (
	"bytes"
	"testing"
)

// Run this with `make plugins && go test -tags bundled`.
func TestAnEmbeddedModuleNeedsNoGoAndIsWhatTheSourceBuilds(t *testing.T) {
	isolate(t)
	shared.commands = noGo
	defer func() { shared.commands = goCommands }()
	embedded, err := Joined(t.Context())
	mustBePlugin(t, embedded, err)
	if built, err := newWorkshop(goCommands).module(t.Context()); !bytes.Equal(built, embedded) {
		t.Errorf("it is not what the source builds: %v", err)
	}
}
