package dispatch

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Twins each weigh their own evidence and number their own threats. Two incidents
// are for one threat only if one trigger opened both, for one kind, at one place.

// standInFor names the node that a trigger's actions are run for. Where there is
// a twin, no threat of its at another place may come by the same id.
func (s *step) standInFor(threat *Threat, t *policy.Trigger) hal.NodeID {
	seed := fmt.Sprint("threat ", threat.Number, " ", t.Label)
	if s.policy.Peering.Twin != nil {
		seed = fmt.Sprintln(seed, threat.Kind, threat.Point, threat.Since.UnixNano())
	}
	return hal.VirtualNode(seed)
}

// isAbout wants each of the two places to hold the other's middle. An incident
// that was accepted long ago does not answer for a new threat.
func (s *step) isAbout(inc *Incident, threat event.PeerThreat, at *Fix) bool {
	if threat == (event.PeerThreat{}) || inc.Twin.Threat != threat || inc.Fix == nil || at == nil {
		return false
	}
	recent := inc.Waiting() || s.now.Sub(inc.OpenedAt) < s.policy.Threats.Remember
	return recent && inc.Fix.Distance(at.Point) <= min(inc.Fix.radius(), at.radius())
}

// twinsIncident returns the one that the twin has opened for a threat of ours, or nil.
func (s *step) twinsIncident(threat *Threat, t *policy.Trigger) *Incident {
	for inc := range s.Incidents() {
		if s.isAbout(inc, event.PeerThreat{Trigger: t.Label, Kind: threat.Kind}, s.middleOf(threat)) && s.nodes.get(inc.Caller).Threat == 0 {
			return inc
		}
	}
	return nil
}

// joinTwin takes the twin's incident for our own, and returns what is left of the trigger to do.
func (s *step) joinTwin(inc *Incident, t *policy.Trigger) *policy.Trigger {
	s.chooseLead(s.incidents.edit(inc.Number), s.node(inc.Caller), call{origin: ByTrigger}, false)
	rest := *t
	rest.Actions = slices.DeleteFunc(slices.Clone(t.Actions), opensIncident)
	return &rest
}

// findThreat looks for an incident that we opened for the same threat as the twin.
// From then on it answers the twin's calls too.
func (m *merge) findThreat() bool {
	report := &m.theirs.Report
	for inc := range m.Incidents() {
		if inc.Twin.Report != "" || !m.isAbout(inc, report.Threat, m.theirs.Fix) {
			continue
		}
		m.inc = m.incidents.edit(inc.Number)
		for _, theirs := range report.Needs {
			if need := m.counterpart(theirs); need != nil {
				need.answer(theirs.Call)
			}
		}
		return true
	}
	return false
}

// mirrorThreatPage adds the need that a trigger of the twin's paged for, which
// goes by no route. It is nil for any other.
func (m *merge) mirrorThreatPage(theirs event.PeerNeed) *Need {
	i := slices.IndexFunc(m.policy.Triggers, func(t *policy.Trigger) bool {
		return t.Label == m.inc.Twin.Threat.Trigger && slices.ContainsFunc(t.Actions, func(a *policy.Action) bool { return a.Do == policy.Page })
	})
	if i < 0 || len(m.inc.Needs) > 0 {
		return nil
	}
	kind, words := m.kindOf(theirs)
	need := &Need{Kind: kind, Words: words, Severity: m.theirs.Report.Severity, Call: theirs.Call, Calls: []event.Mark{theirs.Call}}
	labels := slices.DeleteFunc(slices.Clone(theirs.Paged), func(label string) bool { return m.policy.Responder(label) == nil })
	m.addTriggersNeed(m.inc, need, m.policy.Triggers[i], labels)
	return need
}
