package scenario

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"
)

const least = "layout = \"township\"\ncalls {}\n"

func examples(t testing.TB) (sources []string) {
	paths, _ := filepath.Glob(filepath.Join("..", "..", "..", "examples", "scenarios", "*.hcl"))
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, string(source))
	}
	if len(sources) == 0 {
		t.Fatal("there are no examples")
	}
	return sources
}

func TestTheExamplesReadAlikeAsWindowsSavesThem(t *testing.T) {
	for _, source := range examples(t) {
		want, err := Parse("s.hcl", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		windows := "\ufeff" + strings.ReplaceAll(source, "\n", "\r\n")
		var wide []byte
		for _, unit := range utf16.Encode([]rune(windows)) {
			wide = append(wide, byte(unit), byte(unit>>8))
		}
		for _, raw := range [][]byte{[]byte(windows), wide} {
			if got, err := Parse("s.hcl", raw); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %v", want.Name, err)
			}
		}
	}
}

func TestAMistakeIsReportedAtItsLine(t *testing.T) {
	for source, want := range map[string]string{
		`preset = "LongFast"`:                              `s.hcl:3:10: preset cannot be "LongFast": the choices are`,
		`duration = 5`:                                     `s.hcl:3:12: duration must be one line`,
		`duration = "25h"`:                                 `from 1m0s to 24h`,
		`hop_limit = 2.5`:                                  `must be a whole number`,
		`hop_limit = [for x in [1] : x]`:                   `must be a number, a text`,
		`presets = "x"`:                                    `s.hcl:3:1: there is no setting "presets"`,
		`tower "a" {}`:                                     `there is no block "tower"`,
		`gateway "b" {}`:                                   `there can be only one`,
		`repeater {}`:                                      `needs one label`,
		`repeater "a" {}`:                                  `is nowhere`,
		`repeater "roof1" { east_km = 1 }`:                 `another node has the label`,
		`repeater "a" { lat = 40 }`:                        `give both`,
		"repeater \"a\" {\nlat=40\nlon=74\n}":              `check their signs`,
		`crowd "a" { count = 1000 }`:                       `the limit is 1000`,
		`calls { count = 18 }`:                             `19 calls need as many residents`,
		`calls { at = "2h" }`:                              `run past the duration`,
		`calls { texts = "!fire" }`:                        `must be a list`,
		`outage "roof9" {}`:                                `there is no node "roof9"`,
		"outage \"r1\" {}\noutage \"r1\" {}":               `s.hcl:4:1: this runs into another outage`,
		`reports {}`:                                       `only field devices send these`,
		"devices \"d\" {}\nsos { at = \"2h\" }":            `s.hcl:4:1: these calls run past the duration`,
		"devices \"d\" {}\nreports { priority = \"low\" }": `the choices are high, critical`,
		`devices "d" { drift_ppm = 5000 }`:                 `must be a number from 0 to 1000`,
		"restart {}\nrestart {}":                           `s.hcl:4:1: this runs into another restart`,
		`restart { at = "2h" }`:                            `past the duration`,
		`chatter {`:                                        `s.hcl:3:9: Unclosed configuration block`,
		"#" + strings.Repeat("x", MaxBytes):                `over the limit of 256 KiB`,
		"name = [" + strings.Repeat("1,", 60_000):          `over 100000 words and marks`,
		"name = " + strings.Repeat("[", 100_000):           `s.hcl:3:40: this is nested over 32 deep`,
	} {
		if _, err := Parse("s.hcl", []byte(least+source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", source, err, want)
		}
	}
}

func TestCoordinatesAreMeasuredFromTheGateway(t *testing.T) {
	s, err := Parse("s.hcl", []byte(least+"repeater \"mast\" {\nlat = 40.2925\nlon = -74.7403\n}"))
	if err != nil {
		t.Fatal(err)
	}
	if mast := s.Nodes[31]; math.Abs(mast.North-1000) > 5 || math.Abs(mast.East+1000) > 5 {
		t.Errorf("%+v", mast)
	}
}

func TestTheNumberOfNodesCanBeChanged(t *testing.T) {
	for _, nodes := range []int{6, 10, 31, 200, MaxNodes} {
		s, _ := Default()
		if err := s.Apply(Changes{Nodes: nodes}); err != nil || len(s.Nodes) != nodes || s.Count(Responder) != 4 || s.Count(Resident) == 0 {
			t.Errorf("asked for %d, got %d with %d residents: %v", nodes, len(s.Nodes), s.Count(Resident), err)
		}
	}
	for _, nodes := range []int{-1, 5, MaxNodes + 1} {
		if s, _ := Default(); s.Apply(Changes{Nodes: nodes}) == nil {
			t.Errorf("%d nodes were allowed", nodes)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, source := range examples(f) {
		f.Add([]byte(source))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		s, err := Parse("s.hcl", raw)
		if err == nil && (s.Nodes[0].Part != Gateway || len(s.Nodes) > MaxNodes || s.Duration > MaxDuration) {
			t.Errorf("%+v", s)
		}
	})
}
