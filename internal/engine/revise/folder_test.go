package revise_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// contents are a folder's files, by name.
type contents map[string]string

func (c contents) folder(t *testing.T) string {
	dir := t.TempDir()
	for name, text := range c {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func (c contents) revision() (rev policy.Revision) {
	for name, text := range c {
		if filepath.Ext(name) == ".hcl" {
			rev.Files = append(rev.Files, file(name, text))
		} else {
			rev.Assets = append(rev.Assets, file(name, text))
		}
	}
	return rev
}

func (c contents) check(t *testing.T, dir string) {
	t.Helper()
	got := contents{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		got[name] = string(data)
		return err
	})
	if err != nil || !maps.Equal(got, c) {
		t.Errorf("the folder has %v (%v), want %v", got, err, c)
	}
}

func TestAFolderFollowsAChangeAndKeepsOtherEdits(t *testing.T) {
	from := contents{"a.hcl": "1", "gone.hcl": "1", "other.hcl": "1", "old.kml": "1", "old.wasm": "1"}
	to := contents{"a.hcl": "2", "new.hcl": "2", "other.hcl": "1", "gis/new.kml": "2"}
	disk := maps.Clone(from)
	disk["other.hcl"] = "mine"
	dir := disk.folder(t)

	got := revise.SyncFolder(dir, from.revision(), to.revision())
	if want := (revise.Sync{Updated: []string{"gis/new.kml", "old.wasm", "a.hcl", "gone.hcl", "new.hcl"}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	contents{"a.hcl": "2", "new.hcl": "2", "other.hcl": "mine", "gis/new.kml": "2", "old.kml": "1"}.check(t, dir)
}

func TestEditsThatWereNeverAppliedAreKeptWithTheLiveFileBeside(t *testing.T) {
	from, to := contents{"a.hcl": "1", "gone.hcl": "1"}, contents{"a.hcl": "2", "new.hcl": "2"}
	dir := contents{"a.hcl": "mine", "gone.hcl": "mine", "new.hcl": "mine"}.folder(t)

	got := revise.SyncFolder(dir, from.revision(), to.revision())
	if want := (revise.Sync{Kept: []string{"a.hcl", "gone.hcl", "new.hcl"}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	contents{"a.hcl": "mine", "gone.hcl": "mine", "new.hcl": "mine", "a.hcl.console": "2", "gone.hcl.console": "", "new.hcl.console": "2"}.check(t, dir)

	revise.SyncFolder(dir, to.revision(), contents{"a.hcl": "mine", "new.hcl": "2"}.revision())
	if got := revise.Unmerged(dir, policy.Revision{}); !slices.Equal(got, []string{"gone.hcl.console", "new.hcl.console"}) {
		t.Errorf("once a.hcl is live, %v are unmerged", got)
	}
}

func TestNothingIsWrittenOutsideTheFolder(t *testing.T) {
	outside, dir := contents{"a.kml": "1"}.folder(t), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(dir, "gis")); err != nil {
		t.Skip(err)
	}
	for _, name := range []string{"gis/a.kml", filepath.Join(outside, "a.kml"), "../" + filepath.Base(outside) + "/a.kml"} {
		got := revise.SyncFolder(dir, contents{name: "1"}.revision(), contents{name: "2"}.revision())
		if len(got.Failed) != 1 || got.Updated != nil {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	contents{"a.kml": "1"}.check(t, outside)
}
