package dispatch

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A broker can bring calls far faster than a mesh can page for them, and those
// pages would crowd out the township's own. So they take turns.

const (
	maxHeld   = 1000
	alarmHeld = "remote_held"
)

// heldRemotes returns the calls that wait, the next to page first.
func (s *step) heldRemotes() []*Remote {
	held := s.remotes.where(func(r *Remote) bool { return r.Held != nil })
	slices.SortStableFunc(held, func(a, b *Remote) int {
		return cmp.Or(cmp.Compare(a.Held.Priority, b.Held.Priority), cmp.Compare(a.At, b.At))
	})
	return held
}

// releaseRemotes pages for the calls whose turn has come, and sets the timer for the next.
func (s *step) releaseRemotes() {
	lately := s.remotes.where(func(r *Remote) bool { return r.Incident != 0 && s.now.Sub(r.At) < time.Minute })
	called, next := map[string]int{}, s.now.Add(time.Minute)
	for _, r := range lately {
		called[r.Link]++
		next = min(next, r.At.Add(time.Minute))
	}
	waiting := false
	for _, r := range s.heldRemotes() {
		switch link := s.mqttLink(r.Link); {
		case !link.TakeCalls:
			s.leaveUnpaged(r.Held, "the policy takes no calls from that link")
			s.remotes.delete(r.Digest)
		case s.isShutOut(r):
			s.blockRemote(r.Held)
			s.dropRemote(r)
		case called[r.Link] < link.CallsPerMinute:
			called[r.Link]++
			incident := s.callRemote(r)
			row := s.remotes.edit(r.Digest)
			row.Held, row.At, row.Incident = nil, s.now, incident
		default:
			waiting = true
		}
	}
	s.awaitTurn(waiting, next)
}

func (s *step) dropRemote(r *Remote) {
	r.Held = nil // for admitRemote, which may have the row
	s.remotes.delete(r.Digest)
}

func (s *step) awaitTurn(waiting bool, next event.Tick) {
	if !waiting {
		s.disarm(timer(timerRemotes, 0, 0))
		s.clearAlarm(alarmHeld)
		return
	}
	s.timers.set(timer(timerRemotes, 0, 0), next)
	s.raiseAlarm(alarmHeld, "Calls come from a broker faster than calls_per_minute allows. They are in the inbox, and each will page in its turn.", 0)
}
