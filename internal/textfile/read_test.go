package textfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

func TestASecretReadsAlikeHoweverItWasSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	for _, c := range []struct{ saved, want, fault string }{
		{saved: "sk-1\n", want: "sk-1"},
		{saved: "\ufeffsk-1\r\n", want: "sk-1"},
		{saved: "\xff\xfes\x00k\x00-\x001\x00", want: "sk-1"},
		{saved: "sk-1\nsk-2", fault: "on one line"},
		{saved: " \n", fault: "on one line"},
		{saved: strings.Repeat("sk-1", 257), fault: "at most 1 KiB"},
	} {
		if err := os.WriteFile(path, []byte(c.saved), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := textfile.ReadSecret(path, "", 1<<10)
		if got != c.want || (err == nil) != (c.fault == "") || (err != nil && !strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%.20q: got %q and %v, want %q and %q", c.saved, got, err, c.want, c.fault)
		}
	}
}
