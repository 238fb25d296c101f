package policy

import (
	"fmt"
	"testing"
	"time"
)

func summary(d Decision) string {
	ladder := []string{}
	for _, step := range d.Ladder {
		ladder = append(ladder, fmt.Sprintf("{%v %v}", step.After, step.Page))
	}
	return fmt.Sprint(d.Routes(), d.Page, ladder, len(d.Faults))
}

func TestRouting(t *testing.T) {
	p := mustCompile(t, crew+`
route "gas" {
  when     = "text contains 'gas'"
  page     = [responder.medic]
  continue = true
  escalate {
    after = "60s"
    page  = [responder.medic]
  }
}
route "night" {
  on   = ["fire"]
  when = "hour >= 22 || hour < 6"
  page = [responder.patrol, role.fire]
  escalate {
    after = "45s"
    page  = [role.fire]
  }
  escalate {
    after = "45s"
    page  = [everyone]
  }
}
route "weekend" {
  on   = "EMS"
  when = "weekday in ['sat', 'sun']"
  page = [role.nobody]
}
route "default_police" {
  on   = ["police"]
  page = [responder.engine]
}
command "flood" {}
`)
	// 03:00 UTC on a Saturday is Friday night in New York.
	night, noon := time.Date(2026, 3, 7, 3, 0, 0, 0, time.UTC), time.Date(2026, 3, 7, 17, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		call Call
		want string
	}{
		{Call{Kind: "fire", Time: noon}, "[default_fire] [engine] [] 0"},
		{Call{Kind: "fire", Time: night}, "[night] [patrol engine] [{45s [engine]} {45s [engine medic patrol]}] 0"},
		{Call{Kind: "fire", Time: night, Text: "GAS leak"}, "[gas night] [medic patrol engine] [{45s [engine]} {15s [medic]} {30s [engine medic patrol]}] 0"},
		{Call{Kind: "ems", Time: night}, "[default_ems] [medic] [] 0"},
		{Call{Kind: "ems", Time: noon}, "[default_ems] [medic] [] 1"},
		{Call{Kind: "ems", Time: night, Caller: 2}, "[everyone] [engine patrol] [] 1"},
		{Call{Kind: "police"}, "[default_police] [engine] [] 0"},
		{Call{Kind: "flood"}, "[everyone] [engine medic patrol] [] 0"},
		{Call{Kind: "a kind that the policy has since lost"}, "[everyone] [engine medic patrol] [] 0"},
	} {
		d := p.Decide(c.call)
		if got := summary(d); got != c.want {
			t.Errorf("%+v:\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}
