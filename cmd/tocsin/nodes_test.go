package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func TestTheListOfNodesShowsOnlyWhatIsKnownOfEachLink(t *testing.T) {
	var out strings.Builder
	printNodes(&out, []report.Node{
		{ID: 1, Name: "Engine 22", Link: &report.Link{Hops: new(2), Quality: "fair", Percent: 64}},
		{ID: 2, Name: "Old firmware", Link: &report.Link{Quality: "good", Percent: 97}},
		{ID: 3, Name: "Never heard"},
	})
	var got [][]string
	for line := range strings.Lines(out.String()) {
		got = append(got, regexp.MustCompile(`  +`).Split(line, -1)[3:5])
	}
	want := [][]string{{"HOPS", "LINK"}, {"2", "fair 64%"}, {"-", "good 97%"}, {"-", "-"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
