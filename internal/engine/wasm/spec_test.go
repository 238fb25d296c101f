package wasm

import (
	"testing"
	"time"
)

func TestTimeLimitsStretchOnlyWhereWazeroInterprets(t *testing.T) {
	for arch, want := range map[string]time.Duration{"amd64": time.Second, "arm64": time.Second, "arm": 8 * time.Second} {
		if got := stretch(time.Second, arch); got != want {
			t.Errorf("%s: %v, want %v", arch, got, want)
		}
	}
}
