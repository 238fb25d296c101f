package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// stageMessage marks a message about an exercise incident, puts it behind all
// that is real, and sends what is for the stand-in to the actor. It reports
// whether the message should go: an actor with a real emergency hears no more.
func (s *step) stageMessage(m *event.Message) bool {
	inc := s.exerciseCall(m.Incident)
	if inc == nil {
		return true
	}
	m.Exercise, m.Priority = inc.Exercise, event.Routine
	if m.For != inc.Caller {
		return true
	}
	m.For = inc.Actor
	actor := s.nodes.get(inc.Actor)
	return actor != nil && !s.isInEarnest(actor)
}

// exerciseMark begins each packet of an exercise, and each of its entries in a list.
func (s *step) exerciseMark() string {
	return radiotext.Cut(s.say(policy.MsgExerciseMark, policy.Holes{}), maxNameBytes) + " "
}

func exercised(drill int, r event.Record) event.Record {
	if drill == 0 {
		return r
	}
	return event.Exercised{Drill: drill, Of: event.TypeOf(r), Record: r}
}

// recordOf records news of a message.
func (s *step) recordOf(m *event.Message, r event.Record) { s.record(exercised(m.Exercise, r)) }

// drillOf is the drill that a record about an incident belongs to, or 0.
func (s *step) drillOf(record event.Record) int {
	var number int
	switch r := record.(type) {
	case event.Dispatched:
		number = r.Incident
	case event.Repeated:
		number = r.Incident
	case event.Safe:
		number = r.Incident
	case event.Escalated:
		number = r.Incident
	case event.Responded:
		number = r.Incident
	case event.Told:
		number = r.Incident
	case event.Located:
		number = r.Incident
	case event.Closed:
		number = r.Incident
	case event.TriageExchange:
		number = r.Incident
	case event.TriageClosed:
		number = r.Incident
	case event.Dropped:
		if node := s.nodes.get(r.Sender); node != nil {
			return node.Exercise
		}
	}
	if inc := s.exerciseCall(number); inc != nil {
		return inc.Exercise
	}
	return 0
}

// markHeard marks the text being acted on, now that it is known to be part of an exercise.
func (s *step) markHeard(drill int) {
	for i, record := range s.records {
		if _, heard := record.(event.Received); heard {
			s.records[i] = exercised(drill, record)
		}
	}
}
