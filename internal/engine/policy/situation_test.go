package policy

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const districts = crew + `
responder "reserve" {
  node  = "!00000004"
  roles = ["rescue"]
  shift {
    days = ["Friday", "sat"]
    from = "6pm"
    to   = "06:00"
  }
}
geofence "north" {
  polygon = [{ lat = 40.3, lon = -74.8 }, { lat = 40.3, lon = -74.6 }, { lat = 40.4, lon = -74.6 }, { lat = 40.4, lon = -74.8 }]
}
command "flood" {}
route "north" {
  on     = ["fire"]
  within = [geofence.north]
  page   = [responder.medic]
}
route "not_north" {
  on   = ["police"]
  when = "'north' not in fences"
  page = [responder.engine]
}
route "stretched" {
  on   = ["ems"]
  when = "free.ems == 0 || severity >= 4"
  page = [responder.patrol]
}
route "rescue" {
  on     = ["flood"]
  within = [geofence.north]
  page   = [role.rescue]
}
`

func at(lat float64, uncertainty geo.Meters) *Location {
	return &Location{Point: geo.Point{Lat: lat, Lon: -74.7}, Uncertainty: uncertainty}
}

func TestADoubtfulPositionNeverPicksOneDistrict(t *testing.T) {
	p := mustCompile(t, districts)
	stale := at(40.35, 10)
	stale.Stale = true
	for name, c := range map[string]struct {
		at           *Location
		fire, police string
	}{
		"inside":              {at(40.35, 10), "[north] false", "[default_police] false"},
		"blurred, far inside": {at(40.35, 2920), "[north] false", "[default_police] false"},
		"outside":             {at(40.29, 10), "[default_fire] false", "[not_north] false"},
		"blurred, at an edge": {at(40.29, 2920), "[north default_fire] true", "[not_north default_police] true"},
		"stale":               {stale, "[north default_fire] true", "[not_north default_police] true"},
		"missing":             {nil, "[north default_fire] true", "[not_north default_police] true"},
	} {
		for kind, want := range map[Kind]string{"fire": c.fire, "police": c.police} {
			if d := p.Decide(Call{Kind: kind, At: c.at}); fmt.Sprint(d.Routes(), d.Uncertain) != want {
				t.Errorf("%s, %s: got %v %v, want %s", name, kind, d.Routes(), d.Uncertain, want)
			}
		}
	}
}

func TestConditionsSeeSeverityAndTheCrew(t *testing.T) {
	p := mustCompile(t, districts)
	busy := func(r *Responder) Standing { return Standing{Busy: r.Label == "medic"} }
	for i, c := range []struct {
		call Call
		want string
	}{
		{Call{}, "default_ems"},
		{Call{Crew: busy}, "stretched"},
		{Call{NoResponse: true}, "stretched"},
		{Call{Text: "he is NOT breathing"}, "stretched"},
		{Call{Text: "he is breathing"}, "default_ems"},
	} {
		if c.call.Kind = "ems"; p.Decide(c.call).Routes()[0] != c.want {
			t.Errorf("case %d took %v", i, p.Decide(c.call).Routes())
		}
	}
}

func TestANightShiftBelongsToTheDayItStarts(t *testing.T) {
	p := mustCompile(t, districts)
	for when, want := range map[string]bool{
		"2026-03-06 05:59": false, "2026-03-06 17:59": false, "2026-03-06 18:00": true, // Friday
		"2026-03-07 05:59": true, "2026-03-07 06:00": false,
		"2026-03-08 05:59": true, "2026-03-08 18:00": false, // Sunday, when the clocks change
	} {
		if local, _ := ParseTime(when, p.Town.Zone); p.Responder("reserve").scheduled(local) != want {
			t.Errorf("on duty at %s: %v", when, !want)
		}
	}
}

func TestGapsAreWhatOnlyTheLastResortServes(t *testing.T) {
	want := []Gap{
		{"flood", []string{"north"}, "mon-thu all day; fri 00:00-18:00; sat 06:00-18:00; sun 06:00-24:00"},
		{"flood", []string{Elsewhere}, "always"},
	}
	if diff := cmp.Diff(want, mustCompile(t, districts).Gaps()); diff != "" {
		t.Error(diff)
	}
}

func TestExplainSaysWhyEachEarlierRouteWasPassedOver(t *testing.T) {
	p := mustCompile(t, districts)
	say := func(call Call) (lines []string) {
		call.Time = time.Date(2026, 3, 4, 12, 0, 0, 0, p.Town.Zone)
		for _, v := range p.Explain(call).Verdicts {
			lines = append(lines, fmt.Sprintf("%s %s: %s", v.Result, v.Label, v.Why))
		}
		return lines
	}
	want := []string{
		"skipped north: it is for fire calls, and this is police",
		`uncertain not_north: "'north' not in fences" may be true (the position is unknown), so it pages and matching goes on`,
	}
	if diff := cmp.Diff(want, say(Call{Kind: "police"})[:2]); diff != "" {
		t.Error(diff)
	}
	for _, c := range []struct {
		call Call
		line int
		want string
	}{
		{Call{Kind: "fire", At: at(40.2, 10)}, 0, "skipped north: the position is outside north"},
		{Call{Kind: "police", At: at(40.35, 10)}, 1, `skipped not_north: "'north' not in fences" is false, as the caller is in north`},
		{Call{Kind: "flood", At: at(40.35, 10)}, 3, "skipped rescue: it matches, but nobody whom it names is on duty and able to be paged"},
		{Call{Kind: "flood", At: at(40.35, 10)}, 8, "matched everyone: no route ended the matching, so the last resort pages everyone"},
	} {
		if got := say(c.call)[c.line]; got != c.want {
			t.Errorf("got %s\nwant %s", got, c.want)
		}
	}
}

func FuzzValues(f *testing.F) {
	for _, seed := range []string{"fri-mon", "6:30 pm", "1.5 mi", "2026-03-08 02:30"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if days, err := daySpan(s); err == nil && (len(days) == 0 || len(days) > 7) {
			t.Errorf("%q is %v", s, days)
		}
		if minutes, err := timeOfDay(s); err == nil && (minutes < 0 || minutes > 24*60) {
			t.Errorf("%q is minute %d", s, minutes)
		}
		if d, err := ParseDistance(s); err == nil && !(d > 0 && d <= 1000e3) {
			t.Errorf("%q is %v", s, d)
		}
		_, _ = ParseTime(s, time.UTC)
	})
}
