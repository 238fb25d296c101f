package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSimNeedsNoScenarioAndNoFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := shell(t, dir, "tocsin sim --nodes 40 --preset medium_fast --duration 10m --seed 3 --json --html report.html")
	var report struct {
		Nodes      int      `json:"nodes"`
		Preset     string   `json:"preset"`
		P95        float64  `json:"critical_p95_s"`
		Loss       *float64 `json:"loss"`
		Collisions float64  `json:"collision_rate"`
	}
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err, out)
	}
	if report.Nodes != 40 || report.Preset != "medium_fast" || report.P95 <= 0 || report.Loss == nil || report.Collisions <= 0 || report.Collisions >= 1 {
		t.Error(out)
	}
	if page, err := os.ReadFile(filepath.Join(dir, "report.html")); err != nil || !strings.Contains(string(page), "<polyline") {
		t.Errorf("the HTML report has no plot: %v", err)
	}
}

func TestSimTellsAWrongFlagFromAWrongScenario(t *testing.T) {
	t.Parallel()
	for args, want := range map[string]string{
		"--preset fast": "status 2", "--nodes 0": "status 2", "--seeds 0": "status 2", "--duration 48h": "status 2", "missing.hcl": "status 1",
	} {
		if out := shell(t, t.TempDir(), "tocsin sim "+args+" || echo status $?"); !strings.Contains(out, want) {
			t.Errorf("%s: %s", args, out)
		}
	}
}
