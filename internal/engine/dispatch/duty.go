package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Duty is a responder's own word on whether they are on duty. It lapses, so
// that a forgotten !offduty does not thin the roster for ever.
type Duty struct {
	On    bool       `json:"on"`
	Until event.Tick `json:"until_ns"`
}

// ownWord is what a responder has said of their duty, or nil once that has lapsed.
func (n *Node) ownWord(now event.Tick) *bool {
	if n == nil || n.Duty == nil || now >= n.Duty.Until {
		return nil
	}
	return &n.Duty.On
}

// OnDuty follows a responder's own word while it stands, and else their shifts.
func (s *State) OnDuty(p *policy.Policy, r *policy.Responder, now event.Tick, wall time.Time) bool {
	if word := s.nodes.get(r.Node).ownWord(now); word != nil {
		return *word
	}
	return p.OnShift(r, wall)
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
		standing.OnDuty = node.ownWord(s.now)
	}
	for inc := range s.Incidents() {
		if page := inc.page(r.Label); page != nil && page.Progress != "" {
			standing.Busy = true
			break
		}
	}
	return standing
}
