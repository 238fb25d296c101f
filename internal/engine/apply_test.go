package engine

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const medicTakesFires = townPolicy + `
route "fires" {
  on   = ["fire"]
  page = [responder.medic]
}
`

func TestEditsGoLiveOnlyWhenApplied(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		s.must(s.stop())
		for _, edit := range []string{"responder {{{", medicTakesFires} {
			s.writePolicy(edit)
			if s.start(); !strings.Contains(s.g.Unapplied(), "not live") {
				t.Errorf("unapplied = %q", s.g.Unapplied())
			}
			s.must(s.stop())
		}
		s.start()
		s.mesh.Say(resident, "!fire first", true)
		s.pass(10 * time.Second)
		s.expect(true, engineNode, "first")

		rev, err := ReadPolicy(s.folder.Policies())
		s.must(err)
		s.must(s.g.Apply(context.Background(), Change{Revision: rev, Replaces: s.g.policy.Revision, By: "chief", Reason: "engine is away"}))
		s.must(s.stop())
		s.start()
		s.mesh.Say(engineNode, "!fire second", true)
		s.pass(10 * time.Second)
		s.expect(true, medicNode, "second")
		if log := s.export(); s.g.Unapplied() != "" || s.g.Health().OpenIncidents != 2 || !strings.Contains(log, `"routes":["fires"]`) || !strings.Contains(log, "engine is away") {
			t.Errorf("unapplied = %q, log:\n%s", s.g.Unapplied(), log)
		}
	})
}

func TestClosedIncidentsAreListedBeforeAndAfterTheyAreArchived(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		s.mesh.Say(resident, "!fire", true)
		s.pass(10 * time.Second)
		s.mesh.Say(engineNode, "!close out", true)
		for _, wait := range []time.Duration{time.Second, time.Hour} {
			s.pass(wait)
			open, _ := s.g.Incidents(context.Background(), false)
			all, err := s.g.Incidents(context.Background(), true)
			if err != nil || len(open) != 0 || len(all) != 1 || all[0].Closed.Reason != "out" || all[0].Seconds != 10 {
				t.Fatalf("open %+v, all %+v, %v", open, all, err)
			}
		}
	})
}
