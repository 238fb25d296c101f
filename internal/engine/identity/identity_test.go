package identity

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

func TestAKeyIsMadeOnceAndKeptPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data", "gateway.key")
	var seeds [4]string
	var loading sync.WaitGroup
	for i := range seeds {
		loading.Go(func() {
			if key, err := Load(path); err != nil {
				t.Error(err)
			} else {
				seeds[i] = string(key.Seed())
			}
		})
	}
	loading.Wait()
	if first := seeds[0]; seeds != [4]string{first, first, first, first} {
		t.Error("those who asked at once got different keys")
	}
	if info, err := os.Stat(path); err != nil || (runtime.GOOS != "windows" && info.Mode().Perm() != 0o600) {
		t.Errorf("%v, %v", info, err)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestADamagedKeyIsReportedAndLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "gateway.key")
	if err := os.WriteFile(path, []byte("junk"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "restore it from a backup") {
		t.Error(err)
	}
	if text, _ := os.ReadFile(path); string(text) != "junk" {
		t.Errorf("the file now holds %q", text)
	}
}
