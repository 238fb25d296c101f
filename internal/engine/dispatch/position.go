package dispatch

import (
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Fix is a position with what is known of its quality. It never changes once
// made, so a node and an incident can share one.
type Fix struct {
	geo.Point
	Uncertainty geo.Meters    `json:"uncertainty_m,omitempty"` // along each axis; 0 when unknown
	Source      FixSource     `json:"source"`
	HeardAt     event.Tick    `json:"heard_at_ns"`
	AgeThen     time.Duration `json:"age_then_ns,omitempty"`
	AgeUnknown  bool          `json:"age_unknown,omitempty"`
	// Reported marks the place of a field device's report, which its sender may have left.
	Reported bool `json:"reported,omitempty"`
}

// A FixSource says how a position was come by.
type FixSource string

// The sources of a fix.
const (
	FromGPS    FixSource = "gps"
	FromHand   FixSource = "manual" // set in the node
	FromTyping FixSource = "typed"  // in the caller's text
)

// Age is how old a fix is at a time, if that can be known.
func (s *State) Age(f *Fix, now event.Tick) (time.Duration, bool) {
	if f.AgeUnknown || f.HeardAt < s.Clock().OutageEnd {
		return 0, false
	}
	return f.AgeThen + now.Sub(f.HeardAt), true
}

// defaultBlur is what firmware does to positions unless told otherwise.
const defaultBlur geo.Meters = 2920

// radius is the uncertainty, taking an unknown one for the usual.
func (f *Fix) radius() geo.Meters {
	if f.Uncertainty == 0 {
		return defaultBlur
	}
	return f.Uncertainty
}

func (s *step) isGood(f *Fix) bool {
	if f == nil || f.radius() > s.policy.Position.GoodWithin {
		return false
	}
	age, known := s.Age(f, s.now)
	return known && age <= s.policy.Position.GoodFor
}

// location is a fix as the policy sees it. One that was set by hand is of
// something that stays put, and never goes stale.
func (s *step) location(f *Fix) *policy.Location {
	if f == nil {
		return nil
	}
	age, known := s.Age(f, s.now)
	stale := f.Source != FromHand && (!known || age > s.policy.Position.StaleAfter)
	return &policy.Location{Point: f.Point, Uncertainty: f.radius(), Stale: stale}
}

func (s *step) position(p *hal.Position) {
	node := s.hear(p.Header)
	if d := s.devices.get(p.From); node == nil || (d != nil && s.now < d.TrackedUntil) {
		return
	}
	node.FixChannel = p.Channel
	s.locate(node, p.Fix)
}

func (s *step) locate(node *Node, from hal.Fix) { s.moveNode(node, s.newFix(from)) }

func (s *step) newFix(from hal.Fix) *Fix {
	fix := &Fix{
		Point: geo.Point{Lat: from.Lat, Lon: from.Lon}, Uncertainty: geo.Meters(from.Uncertainty),
		Source: FromGPS, HeardAt: s.now, AgeThen: from.Age, AgeUnknown: from.AgeUnknown,
	}
	if from.Manual {
		fix.Source = FromHand
	}
	return fix
}

func (s *step) moveNode(node *Node, fix *Fix) {
	// A radio's stored copy of a fix that we heard ourselves adds nothing.
	if !fix.Valid() || (fix.AgeUnknown && node.Fix != nil && node.Fix.Point == fix.Point) {
		return
	}
	node.Fix = fix
	if inc := s.incidents.edit(node.Incident); inc != nil && !inc.staysPut() && s.relocate(inc, fix) {
		s.passOnFix(inc, fix)
	}
	s.watchFix(node)
	s.alertFix(node)
}

// passOnFix tells the responders, and spares the caller a question that the fix
// has answered.
func (s *step) passOnFix(inc *Incident, fix *Fix) {
	s.brief(inc)
	if t := inc.Triage; t != nil && s.isGood(fix) && s.asksWhere(t) && s.isQueued(about(inc, event.ForQuestion)) {
		s.withdraw(about(inc, event.ForQuestion))
		if !s.consult(inc, "", true) {
			s.askNext(inc)
		}
	}
}

func (s *step) readCoordinates(inc *Incident, text string) {
	if point, uncertainty, ok := geo.FindCoordinates(text); ok {
		s.relocate(inc, &Fix{Point: point, Uncertainty: uncertainty, Source: FromTyping, HeardAt: s.now})
	}
}

// relocate gives an incident a new fix unless the old one says more, and
// reports whether the change is worth a responder's attention.
func (s *step) relocate(inc *Incident, fix *Fix) bool {
	old := inc.Fix
	if old != nil && s.saysMore(old, fix) {
		return false
	}
	inc.Fix = fix
	firstGood := !inc.HadGoodFix && s.isGood(fix)
	inc.HadGoodFix = inc.HadGoodFix || firstGood
	news := old == nil || firstGood || fix.radius() <= old.radius()/2 ||
		old.Distance(fix.Point) > max(s.policy.Position.Moved, old.radius())
	if news {
		inc.Moves++
		s.record(event.Located{Incident: inc.Number, GPS: s.gps(fix), Source: string(fix.Source)})
		s.reroute(inc, inc.waitingNeeds(), "located")
	}
	return news
}

// saysMore reports whether an old fix should be kept over a new one: a blurred
// position does not wipe out a sharp one that agrees with it.
func (s *step) saysMore(old, fix *Fix) bool {
	switch {
	case fix.Source == FromTyping:
		return false
	case old.Source == FromTyping:
		return !s.isGood(fix)
	}
	agrees := old.Distance(fix.Point) <= (old.radius()+fix.radius())*math.Sqrt2
	return agrees && fix.radius() > 2*old.radius()
}

// wantPosition asks a node where it is, if the fix that we have is not good.
func (s *step) wantPosition(node *Node, have *Fix) {
	if s.isGood(have) || node.Virtual || s.now < node.NextPositionAsk {
		return
	}
	node.NextPositionAsk = s.now.Add(s.policy.Position.RequestEvery)
	s.post(&event.Message{Kind: hal.RequestPosition, Purpose: event.ForPosition, Priority: event.Triage, For: node.ID, Channel: node.FixChannel})
}

func (s *step) gps(f *Fix) event.GPS {
	if f == nil {
		return event.GPS{}
	}
	return event.GPS{Lat: &f.Lat, Lon: &f.Lon, Uncertainty: float64(f.Uncertainty), AgeSeconds: s.Position(f, s.now).AgeSeconds}
}
