package dispatch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An exercise incident runs on the same code as a real one, but its caller is a
// stand-in. The actor's own node has no incident, menu or lockout from it, so
// their real call is like anyone's. State's accessors show neither the stand-in
// nor the incident, which keeps both from bridges, peers, plugins and reports.

// maxExerciseCalls bounds the calls of one drill.
const maxExerciseCalls = 100

const noDrill = "no drill is running"

// A Drill is a time during which exercise calls can be made.
type Drill struct {
	Span
	Words string `json:"words,omitempty"`
	Calls int    `json:"calls,omitempty"`
}

// A Role marks an incident of an exercise, and the node that stands in for its caller.
type Role struct {
	Exercise int        `json:"exercise,omitempty"` // the drill's number
	Actor    hal.NodeID `json:"actor,omitempty"`    // who plays the caller, if anyone does
}

// Drill returns the drill that is running, or else the last, or nil.
func (s *State) Drill() *Drill { return s.drill.get(0) }

// ExerciseCalls lists the incidents of that drill, open or closed, by number.
func (s *State) ExerciseCalls() []*Incident {
	calls := slices.AppendSeq(s.incidents.where(isExercise), s.played.all())
	slices.SortFunc(calls, func(a, b *Incident) int { return a.Number - b.Number })
	return calls
}

func isRealNode(n *Node) bool       { return n.Exercise == 0 }
func isExercise(inc *Incident) bool { return inc.Exercise != 0 }
func isReal(inc *Incident) bool     { return inc.Exercise == 0 }

// exerciseCall returns an incident of the exercise, open or closed, or nil.
func (s *State) exerciseCall(number int) *Incident {
	if inc := cmp.Or(s.incidents.get(number), s.closed.get(number), s.played.get(number)); inc != nil && isExercise(inc) {
		return inc
	}
	return nil
}

func (s *State) isDrilling() bool { return s.Drill() != nil && !s.Drill().Over }

func (s *step) startDrill(o *event.Order, words string) (refused string) {
	length, refused := lengthOf(o, s.policy.Drills.DrillFor, s.policy.Drills.LongestDrill)
	switch {
	case refused != "":
		return refused
	case s.isDrilling():
		return "a drill is running already"
	case s.realCallWaits():
		return realCallWaits
	}
	d := &Drill{Span: s.beginSpan(&s.counters.Drills.Drill, o.By, length, dueDrillEnd), Words: words}
	s.drill.put(0, d)
	s.played.clear()
	s.record(event.Drilled{Drill: d.Number, Act: event.DrillStarted, Seconds: int(length.Seconds())})
	text := s.say(policy.MsgDrillStarted, policy.Holes{Duration: s.duration(length), Words: radiotext.Inert(words)})
	for _, r := range s.policy.Responders {
		s.tellOfDrill(r.Node, text)
	}
	return ""
}

func (s *step) tellOfDrill(to hal.NodeID, text string) {
	s.post(&event.Message{Purpose: event.ForDrill, Priority: event.Routine, Exercise: s.Drill().Number, For: to, Text: text})
}

// endDrill reports whether one was running. One text to each person takes the
// place of all that the exercise still had to say.
func (s *step) endDrill() bool {
	if !s.isDrilling() {
		return false
	}
	d := s.drill.edit(0)
	open := s.incidents.where(isExercise)
	for _, inc := range open {
		s.closeIncident(s.incidents.edit(inc.Number), &policy.Responder{Label: "drill"}, "the drill ended")
	}
	s.withdraw(func(m *event.Message) bool { return m.Exercise != 0 })
	s.endSpan(&d.Span, dueDrillEnd)
	s.record(event.Drilled{Drill: d.Number, Act: event.DrillEnded, Seconds: int(d.Until.Sub(d.StartedAt).Seconds()), Calls: d.Calls})
	if s.Drill() == nil {
		return true // it ended so long ago that it is forgotten
	}
	text := s.say(policy.MsgDrillEnded, policy.Holes{})
	for _, r := range s.policy.Responders {
		s.tellOfDrill(r.Node, text)
	}
	for _, inc := range open {
		if actor := s.nodes.get(inc.Actor); actor != nil && !s.isInEarnest(actor) {
			s.tellOfDrill(actor.ID, text)
		}
	}
	return true
}

// castCaller makes the stand-in for a new exercise call, or returns nil if the drill is full.
func (s *step) castCaller(actor hal.NodeID, name string) *Node {
	d := s.drill.edit(0)
	if d.Calls >= maxExerciseCalls {
		return nil
	}
	d.Calls++
	caller := s.newVirtualNode(fmt.Sprint("exercise ", d.Number, " ", d.Calls))
	caller.LongName, caller.Role = name, Role{Exercise: d.Number, Actor: actor}
	return caller
}

// stageCall opens an exercise incident on a dispatcher's word.
func (s *step) stageCall(o *event.Order, words string) (incident int, refused string) {
	if !s.isDrilling() {
		return 0, noDrill + ": start one first"
	}
	kind, err := s.policy.ParseKind(o.Kind)
	if err != nil {
		return 0, fmt.Sprintf("there is no kind of emergency %.40q", o.Kind)
	}
	c := call{kinds: []policy.Kind{kind}, words: words, origin: ByDispatcher}
	if o.Place != nil {
		if c.fix = s.newFix(*o.Place); !c.fix.Valid() {
			return 0, "the place is not on the map"
		}
		c.fix.Source = FromHand
	}
	caller := s.castCaller(0, cmp.Or(radiotext.Cut(radiotext.Inert(o.Name), maxNameBytes), s.dispatcher(o).Name))
	if caller == nil {
		return 0, fmt.Sprintf("a drill takes at most %d calls", maxExerciseCalls)
	}
	s.call(caller, c)
	return caller.Incident, ""
}

// dismissStandIn follows the closing of an exercise incident, which never goes to the archive.
func (s *step) dismissStandIn(inc *Incident) {
	s.nodes.delete(inc.Caller)
	s.closed.delete(inc.Number)
	s.disarm(timer(timerArchive, inc.Number, 0))
	s.played.put(inc.Number, inc)
}
