package engine

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/toolchain"
)

func TestThePolicyKnowsEveryBundledPlugin(t *testing.T) {
	if known, built := slices.Sorted(maps.Keys(policy.Bundled)), toolchain.Names(); !slices.Equal(known, built) {
		t.Errorf("the policy knows %v, and the binary carries %v", known, built)
	}
}

func TestAPluginIsStartedAfreshOnlyWhenWhatItIsToldChanges(t *testing.T) {
	block := func(zone, allow string) *policy.Plugin {
		dir := t.TempDir()
		source := `town "T" { timezone = "` + zone + `" }` + "\n" + `plugin "shelter" { allow = [` + allow + `] }`
		if err := os.WriteFile(filepath.Join(dir, "town.hcl"), []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		rev, err := ReadPolicy(dir)
		if err != nil {
			t.Fatal(err)
		}
		p, problems := policy.Compile(rev)
		if p == nil {
			t.Fatal(problems)
		}
		return p.Plugin("shelter")
	}
	running := &slot{block: block("America/New_York", `"reply"`)}
	if !running.serves(block("America/New_York", `"reply", "alert"`)) {
		t.Error("a new grant restarted the plugin")
	}
	if running.serves(block("America/Chicago", `"reply"`)) {
		t.Error("the plugin's timer was left in the old time zone")
	}
}
