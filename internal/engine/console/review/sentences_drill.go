package review

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

const exerciseMark = "EXERCISE: "

// exercised tells a record of an exercise as it would be told if it were real, under a mark.
func (n narrator) exercised(l line) string {
	r := decode[struct {
		Of     string          `json:"of"`
		Record json.RawMessage `json:"record"`
	}](l)
	return exerciseMark + n.tell(r.Of, line(r.Record))
}

func (n narrator) tested(r event.Tested) string {
	switch {
	case r.Act == event.DrillStarted:
		return fmt.Sprintf("Test page %d%s was queued for %s.", r.Test, aside(" (%s)", r.Schedule), n.responders(r.Responders))
	case r.Act == event.DrillSkipped:
		return fmt.Sprintf("Test page %d (%s) was skipped: %s.", r.Test, r.Schedule, r.Reason)
	case r.Act == event.DrillAccepted:
		return fmt.Sprintf("%s accepted test page %d after %d s.", n.responders(r.Responders), r.Test, r.Seconds)
	case len(r.Responders) > 0:
		return fmt.Sprintf("Test page %d ended, not accepted by %s.", r.Test, n.responders(r.Responders))
	}
	return fmt.Sprintf("Test page %d ended, accepted by all.", r.Test)
}

func (narrator) drilled(r event.Drilled) string {
	length := time.Duration(r.Seconds) * time.Second
	if r.Act == event.DrillStarted {
		return fmt.Sprintf("Drill %d started, to last %v.", r.Drill, length)
	}
	return fmt.Sprintf("Drill %d ended after %v. Exercise calls: %d.", r.Drill, length, r.Calls)
}

func (narrator) rollCalled(r event.RollCalled) string {
	if r.Act == event.DrillStarted {
		return fmt.Sprintf("Roll call %d%s started. Residents to ask: %d.", r.RollCall, aside(" of %s", r.Fence), r.Residents)
	}
	return fmt.Sprintf("Roll call %d ended: %d safe, %d called for help, %d unanswered, %d not reached, %d not asked.",
		r.RollCall, r.Safe, r.Called, r.Unanswered, r.NotReached, r.NotAsked)
}

func (narrator) rollAnswered(r event.RollAnswered) string {
	return fmt.Sprintf("%s answered roll call %d (%s)%s", caller(r.Who), r.RollCall, r.Answer, saying(r.Message))
}
