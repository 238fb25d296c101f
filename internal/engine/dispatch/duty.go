package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Duty is a responder's own word on whether they are on duty. It lapses, so
// that a forgotten !offduty does not thin the roster for ever.
type Duty struct {
	On    bool       `json:"on"`
	Until event.Tick `json:"until_ns"`
}

func (s *step) setDuty(u *utterance, on bool) {
	u.from.Duty = &Duty{On: on, Until: s.now.Add(s.policy.Dispatch.DutyFor)}
	s.record(event.Duty{Responder: u.responder.Label, On: on})
	message := policy.MsgOffDuty
	if on {
		message = policy.MsgOnDuty
	}
	s.confirm(u.responder, 0, s.say(message, policy.Holes{Duration: s.duration(s.policy.Dispatch.DutyFor)}))
}

// crew lets the policy ask after responders. It works on a copy of the step, so
// that only a step which routes something pays for a place on the heap.
func (s *step) crew() func(*policy.Responder) policy.Standing {
	reader := step{State: s.State, policy: s.policy, now: s.now}
	return reader.standingOf
}

func (s *step) standingOf(r *policy.Responder) (standing policy.Standing) {
	if node := s.nodes.get(r.Node); node != nil {
		standing.At = s.location(node.Fix)
		if node.Duty != nil && s.now < node.Duty.Until {
			standing.OnDuty = &node.Duty.On
		}
	}
	for inc := range s.incidents.all() {
		if page := inc.page(r.Label); page != nil && page.Progress != "" {
			standing.Busy = true
			break
		}
	}
	return standing
}
