package dispatch

import (
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Threat is a plugin's advice that some evidence is of one event. It changes
// nothing about the incidents in it.
type Threat struct {
	Number     int       `json:"number"`
	Plugin     string    `json:"plugin"`
	Kind       string    `json:"kind"`
	Level      sdk.Level `json:"level"`
	Confidence float64   `json:"confidence"`
	geo.Point
	Radius    geo.Meters `json:"radius_m"`
	Evidence  []string   `json:"evidence"` // ids in State.Evidence, sorted
	Sources   int        `json:"sources"`
	Incidents []int      `json:"incidents,omitempty"`

	Since time.Time  `json:"since"`
	At    event.Tick `json:"at_ns"`           // when it was last named, or ended
	Ended bool       `json:"ended,omitempty"` // it is kept only in case it comes back
	// Fired says when each trigger fired for it, by label.
	Fired map[string]event.Tick `json:"fired,omitempty"`
}

// Fusion is where the asking for threats stands. One call is out at a time, so a
// burst of evidence costs two calls and not one for each piece.
type Fusion struct {
	LastThreat int  `json:"last_threat,omitempty"`
	Call       int  `json:"call,omitempty"`
	Due        bool `json:"due,omitempty"` // something has changed since that call
}

// Threats yields the threats that stand, oldest first.
func (s *State) Threats() iter.Seq[*Threat] {
	return slices.Values(s.threats.where(func(t *Threat) bool { return !t.Ended }))
}

// Threat returns a threat that stands, or nil.
func (s *State) Threat(number int) *Threat {
	if t := s.threats.get(number); t != nil && !t.Ended {
		return t
	}
	return nil
}

// Linked lists the other open incidents that look like the same event.
func (s *State) Linked(incident int) []int {
	var linked []int
	for t := range s.threats.all() {
		if !t.Ended && slices.Contains(t.Incidents, incident) {
			linked = append(linked, t.Incidents...)
		}
	}
	linked = slices.DeleteFunc(linked, func(n int) bool { return n == incident || s.incidents.get(n) == nil })
	slices.Sort(linked)
	return slices.Compact(linked)
}

// fuser is the label of the first running plugin that may name threats, or "".
func (s *step) fuser() string {
	for _, p := range s.policy.Plugins {
		if p.Allows(sdk.ActionThreats) && s.serves(p.Label, sdk.HookFuse) {
			return p.Label
		}
	}
	return ""
}

// reviewThreats ends a step, when all its pages are queued. If the evidence has
// changed, it asks what that comes to.
func (s *step) reviewThreats() {
	f, fuser := &s.counters.Fusion, s.fuser()
	f.Due = fuser != "" && (f.Due || slices.ContainsFunc(s.records, callsForReview))
	if !f.Due || s.pending.get(f.Call) != nil {
		return
	}
	if f.Due = false; s.incidents.len() == 0 && s.clues.len() == 0 {
		s.endThreats(func(*Threat) bool { return true })
		return
	}
	s.await(event.PluginCall{Plugin: fuser, Hook: sdk.HookFuse}, s.now.Add(s.policy.Threats.ReviewEvery))
	f.Call = s.counters.LastCall
	s.arm(timer(timerThreat, 0, 0), s.policy.Threats.ReviewEvery) // also the next try, should this one fail
}

func callsForReview(r event.Record) bool {
	switch r := r.(type) {
	case event.Responded: // a trigger may have been waiting to page
		return len(r.Kinds) > 0
	case event.Dispatched, event.Repeated, event.Located, event.Safe, event.Closed,
		event.Observed, event.PluginChanged, event.PolicyApplied:
		return true
	}
	return false
}

// threatsDue has the evidence weighed again as it ages, and ends the threats that
// no plugin stands by.
func (s *step) threatsDue() {
	s.counters.Fusion.Due = true
	s.endThreats(func(t *Threat) bool { return s.now.Sub(t.At) >= s.policy.Threats.LapseAfter })
	s.awaitReview()
}

func (s *step) awaitReview() {
	if len(slices.Collect(s.Threats())) > 0 {
		s.arm(timer(timerThreat, 0, 0), s.policy.Threats.ReviewEvery)
	} else {
		s.disarm(timer(timerThreat, 0, 0))
	}
}

func (s *step) endThreats(isOver func(*Threat) bool) {
	for t := range s.Threats() {
		if isOver(t) {
			s.threats.touch(t.Number)
			t.Ended, t.At = true, s.now
			s.record(t.changed("ended"))
		}
	}
}

// forgetThreats drops those that ended long ago, and the oldest of too many.
func (s *step) forgetThreats() {
	ended := s.threats.where(func(t *Threat) bool { return t.Ended })
	for i, t := range ended {
		if s.now.Sub(t.At) >= s.policy.Threats.Remember || i < len(ended)-MaxThreats {
			s.threats.delete(t.Number)
		}
	}
}

func (t *Threat) changed(how string) event.ThreatChanged {
	return event.ThreatChanged{
		Threat: t.Number, Change: how, Kind: t.Kind, Level: t.Level, Confidence: t.Confidence,
		Lat: t.Lat, Lon: t.Lon, Radius: float64(t.Radius), Sources: t.Sources, Incidents: t.Incidents,
	}
}
