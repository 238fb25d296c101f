package revise_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

const town = `town "Testville" { timezone = "America/New_York" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire", "ems", "police"]
}
`

func file(name, text string) policy.File { return policy.File{Name: name, Data: []byte(text)} }

// revision has the town, and more HCL files and assets.
func revision(more ...policy.File) policy.Revision {
	files := []policy.File{file("town.hcl", town)}
	for _, f := range more {
		if strings.HasSuffix(f.Name, ".hcl") {
			files = append(files, f)
		}
	}
	return policy.Assemble(files, more)
}

func compile(t *testing.T, rev policy.Revision) *policy.Policy {
	t.Helper()
	p, problems := policy.Compile(rev)
	if p == nil {
		t.Fatal(problems)
	}
	return p
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func TestEditsChangeAddAndRemoveFiles(t *testing.T) {
	base := revision(file("a.hcl", "# a"), file("My routes.HCL.hcl", "# old"))
	edits := revise.Edits{Files: []policy.File{file("My routes.HCL.hcl", "# new"), file("c.hcl", "# c")}, Removed: []string{"a.hcl"}}
	got, err := edits.On(base)
	if err != nil || got.Hash() != revision(edits.Files...).Hash() {
		t.Errorf("got %v, %v", got.Files, err)
	}
}

func TestEditsAreRefused(t *testing.T) {
	for _, name := range []string{"", "../x.hcl", "/x.hcl", "a/b.hcl", `a\b.hcl`, ".hcl", "~x.hcl", "x.txt", "x.hcl\n", "defaults/routes.hcl"} {
		_, err := revise.Edits{Files: []policy.File{file(name, "")}}.On(revision())
		wantError(t, err, "cannot name a policy file")
	}
	for _, name := range []string{"x.hcl", "gis/../x", "../gis/x", "/gis/x", "gis/", "gis/.x", "gis/a/b", "gis/x.console"} {
		_, err := revise.Edits{Assets: []policy.File{file(name, "")}}.On(revision())
		wantError(t, err, "cannot name an uploaded file")
	}
	for want, edits := range map[string]revise.Edits{
		"at least one file":      {Removed: []string{"town.hcl"}},
		"one file on some disks": {Files: []policy.File{file("Town.hcl", "")}},
		"limit of 1 MiB":         {Files: []policy.File{file("a.hcl", strings.Repeat("#", policy.MaxFileBytes+1))}},
		"at most 200 files":      {Files: make([]policy.File, policy.MaxFiles+1)},
	} {
		_, err := edits.On(revision())
		wantError(t, err, want)
	}
}

func TestADraftNeverReadsTheDisk(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	if err := os.WriteFile("private.csv", []byte("name,lat,lon\nhidden,40,-74\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"private.csv", filepath.Join(dir, "private.csv"), "../" + filepath.Base(dir) + "/private.csv"} {
		rev, err := revise.Edits{Files: []policy.File{file("p.hcl", fmt.Sprintf(`places "p" { file = %q }`, path))}}.On(revision())
		if err != nil || len(rev.Assets[0].Data) > 0 {
			t.Fatalf("%s gave %v, %v", path, rev.Assets, err)
		}
		_, problems := policy.Compile(rev)
		wantError(t, problems, "not among this policy's files")
	}
}

func TestADraftKeepsAnAssetThatWasReadFromOutsideTheFolder(t *testing.T) {
	base := revision(file("p.hcl", `places "p" { file = "../maps/p.csv" }`), file("../maps/p.csv", "name,lat,lon\nSchool,40,-74\n"))
	rev, err := revise.Edits{}.On(base)
	if err != nil || compile(t, rev).Revision != base.Hash() {
		t.Errorf("got %v, %v", rev.Assets, err)
	}
}

func FuzzAnAcceptedNameStaysInTheFolder(f *testing.F) {
	f.Add("night.hcl")
	f.Add("gis/../a.kml")
	f.Fuzz(func(t *testing.T, name string) {
		accepted := revise.CheckFileName(name) == nil || revise.CheckAssetName(name) == nil
		if accepted && (!filepath.IsLocal(name) || filepath.ToSlash(filepath.Clean(name)) != name) {
			t.Errorf("%q was accepted", name)
		}
	})
}

func TestDiffGivesLinesForHCLAndSizesForAssets(t *testing.T) {
	const places = `places "p" { file = "p.csv" }` + "\n"
	from := revision(file("a.hcl", "# one\r\n"+places), file("gone.hcl", "# x\n"), file("p.csv", "12"))
	to := revision(file("a.hcl", "# two\n"+places), file("p.csv", "1234"))
	var got strings.Builder
	for _, d := range revise.Diff(from, to) {
		fmt.Fprintf(&got, "%s %s %d %d\n%s", d.Name, d.Fate, d.OldBytes, d.NewBytes, d.Unified)
	}
	want := "a.hcl changed 37 36\n--- a.hcl\n+++ a.hcl\n@@ -1,2 +1,2 @@\n-# one\n+# two\n " + places +
		"gone.hcl removed 4 0\n--- gone.hcl\n+++ gone.hcl\n@@ -1 +0,0 @@\n-# x\np.csv changed 2 4\n"
	if got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}
