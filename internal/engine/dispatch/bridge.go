package dispatch

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// ChangedIncidents lists those that may have changed, closed or been archived since TakeChanges.
func (s *State) ChangedIncidents() []int {
	numbers := slices.AppendSeq(slices.Collect(maps.Keys(s.incidents.changed)), maps.Keys(s.closed.changed))
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// ChangedNodes lists those that may have changed or been forgotten since TakeChanges.
func (s *State) ChangedNodes() []hal.NodeID { return slices.Sorted(maps.Keys(s.nodes.changed)) }

// Whereabouts is an incident's place as routing sees it, or nil.
func (s *State) Whereabouts(p *policy.Policy, inc *Incident) *policy.Location {
	return (&step{State: s, policy: p, now: s.Clock().At}).location(inc.Fix)
}

// Kinds lists the kinds of help that an incident needs, in the order called.
func (inc *Incident) Kinds() []policy.Kind {
	kinds := make([]policy.Kind, len(inc.Needs))
	for i, need := range inc.Needs {
		kinds[i] = need.Kind
	}
	return kinds
}

// Composed reports whether the gateway wrote a call's words, which may then hold any node's name, id or position.
func (o Origin) Composed() bool { return o == ByTrigger || o == ByOverflow }

// dropped raises an alarm unless only positions and the like were lost, or the policy asked for it.
func (s *step) dropped(d *event.Undelivered) {
	s.record(*d)
	if len(d.Incidents) > 0 && d.Reason != event.DroppedPolicy {
		detail := fmt.Sprintf("The link %s has dropped notices about incidents (%s). The audit log says which.", d.Link, d.Reason)
		s.raiseAlarm("dropped:"+d.Link, detail, 24*time.Hour)
	}
}
