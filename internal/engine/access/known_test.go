package access

import (
	"os"
	"testing"
)

func TestABookKnowsItsUsersAndTokensAndADamagedOneMightKnowAnyone(t *testing.T) {
	b := bookWithChief(t)
	must(b.CreateToken("R-01", Responder))
	for name, want := range map[string]bool{"chief": true, "r-01": true, "R-02": false} {
		if got := b.Knows(name); got != want {
			t.Errorf("Knows(%q) = %t", name, got)
		}
	}
	must(0, os.WriteFile(b.path, []byte("{"), 0o600))
	if !b.Knows("R-02") {
		t.Error("a damaged book let a name be taken")
	}
}
