package policy_test

import (
	"testing"
	"testing/fstest"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func TestAssembleGivesTheRevisionThatAFolderWould(t *testing.T) {
	files := []policy.File{{Name: "b.hcl", Data: []byte(`places "p" { file = "gis\\p.csv" }`)}, {Name: "a.hcl"}}
	assets := []policy.File{{Name: "gis/unused.csv", Data: []byte("x")}, {Name: "gis/p.csv", Data: []byte("lat,lon")}}
	folder := fstest.MapFS{}
	for _, f := range append(files, assets...) {
		folder[f.Name] = &fstest.MapFile{Data: f.Data}
	}
	want, err := policy.Read(folder, "")
	if got := policy.Assemble(files, assets); err != nil || got.Hash() != want.Hash() || len(got.Assets) != 1 {
		t.Errorf("assembled %v and %v, want %v and %v (%v)", got.Files, got.Assets, want.Files, want.Assets, err)
	}
}
