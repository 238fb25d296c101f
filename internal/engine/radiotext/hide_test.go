package radiotext_test

import (
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

func TestANameIsHiddenOnlyWhereItIsWhole(t *testing.T) {
	for text, want := range map[string]string{
		"al is by the alarm, help Al!": "[caller] is by the alarm, help [caller]!",
		"total Al Smith's":             "total [caller]'s",
		"我是李明请来":                       "我是[caller]请来",
	} {
		if got := radiotext.Hide(text, []string{"", "Al", "Al Smith", "李明"}); got != want {
			t.Errorf("%q became %q", text, got)
		}
	}
}
