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
	for _, name := range Names() {
		embedded, err := Bundled(t.Context(), name)
		mustBePlugin(t, embedded, err)
		if built, err := newWorkshop(goCommands).module(t.Context(), name); !bytes.Equal(built, embedded) {
			t.Errorf("%s is not what its source builds: %v", name, err)
		}
	}
}
