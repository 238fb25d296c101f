package bridge

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

func TestEachDetailLeavesOnlyWhenItIsShared(t *testing.T) {
	at := &feed.Position{Lat: 40.123}
	whole := Notice{Notice: feed.Notice{
		Topic: feed.Nodes, Node: &feed.Node{Name: "Ada Quill", Position: at}, Threat: &feed.Threat{Position: at},
		Incident: &feed.Incident{
			Caller: "!0000beef", CallerName: "Ada Quill", Words: "ADA QUILL at !0000beef: barn", Position: at, Crews: []feed.Crew{{Name: "Engine"}},
			Transcript: []feed.Line{{Text: "Ada Quill: diabetic"}}, Advice: []string{"diabetic ada quill"}, Reason: "Ada Quill is diabetic",
		},
	}}
	marks := map[policy.Detail]string{
		policy.SharePosition: "40.123", policy.ShareWords: "barn", policy.ShareCaller: "beef",
		policy.ShareCrews: "engine", policy.ShareNames: "quill", policy.ShareTranscripts: "diabetic",
	}
	for choice := range 1 << len(marks) {
		block := &policy.Bridge{}
		for i, detail := range []policy.Detail{"position", "words", "caller", "crews", "names", "transcripts"} {
			if choice>>i&1 == 1 {
				block.Share = append(block.Share, detail)
			}
		}
		sent, _ := json.Marshal(strip(whole, block))
		for detail, mark := range marks {
			if strings.Contains(strings.ToLower(string(sent)), mark) != block.Shares(detail) {
				t.Errorf("sharing %v, %s is wrong in %s", block.Share, detail, sent)
			}
		}
	}
}

func TestAFencesHolesStayWithTheirPolygon(t *testing.T) {
	square := func(south, size float64) []geo.Point {
		return []geo.Point{{Lat: south, Lon: -74 - size}, {Lat: south, Lon: -74 + size}, {Lat: south + size, Lon: -74 + size}, {Lat: south + size, Lon: -74 - size}}
	}
	area, err := geo.NewArea([]geo.Polygon{{square(42, 0.5)}, {square(40, 1), square(40.25, 0.25)}})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, rings := range append(polygons(area.Outline(maxCorners)), polygons(geo.Circle(geo.Point{Lat: 44.5, Lon: -74}, 300).Outline(maxCorners))...) {
		outer := rings[0]
		got = append(got, fmt.Sprint(int(outer[0][1]/2)*2, len(rings), len(outer), outer[0] == outer[len(outer)-1]))
	}
	if slices.Sort(got); strings.Join(got, ", ") != "40 2 5 true, 42 1 5 true, 44 1 65 true" {
		t.Error(got)
	}
}
