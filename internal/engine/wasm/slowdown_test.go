package wasm

import (
	"testing"
	"time"
)

func TestTimeLimitsStretchOnlyWhereWazeroInterprets(t *testing.T) {
	for arch, want := range map[string]time.Duration{"amd64": 1, "arm64": 1, "arm": 8} {
		if got := slowdown(arch); got != want {
			t.Errorf("%s: %d times, want %d", arch, got, want)
		}
	}
}
