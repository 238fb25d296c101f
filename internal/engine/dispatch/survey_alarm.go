package dispatch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// The names of the alarms about the mesh begin with these.
const (
	UnreachableAlarm = "unreachable:"
	RepeaterAlarm    = "sole_repeater:"
)

// answersToClear is more than one, so that a link on the edge does not flap.
const answersToClear = 2

// A SoleRelay is a node that every known way to a responder has passed, since some time.
type SoleRelay struct {
	Node  hal.NodeID `json:"node"`
	Since event.Tick `json:"since_ns"`
}

// Unreachable reports whether the alarm stands that a responder does not answer.
func (s *State) Unreachable(r *policy.Responder) bool {
	return s.alarms.get(UnreachableAlarm+r.Label) != nil
}

func (s *step) weighResponders(watched []*policy.Responder, mesh *linkmap.Map) {
	for _, alarm := range s.alarms.where(func(a *Alarm) bool { return strings.HasPrefix(a.Name, UnreachableAlarm) }) {
		if !slices.Contains(watched, s.policy.Responder(strings.TrimPrefix(alarm.Name, UnreachableAlarm))) {
			s.clearAlarm(alarm.Name)
		}
	}
	for _, r := range watched {
		node := s.node(r.Node)
		if !s.policy.Links.Trace && node.Links.Streak < answersToClear && node.HeardAt > node.Links.StreakAt {
			// With no traceroutes, hearing it is all the news that there will be.
			node.Links.Streak = 0
			s.clearAlarm(UnreachableAlarm + r.Label)
		}
		if node.Links.Streak <= -s.policy.Links.UnreachableAfter && !s.Unreachable(r) {
			s.raiseAlarm(UnreachableAlarm+r.Label, s.unreachableDetail(r, mesh), 0)
		}
	}
}

func (s *step) unreachableDetail(r *policy.Responder, mesh *linkmap.Map) string {
	detail := fmt.Sprintf("%s (%s) does not answer by radio, so a page may not reach it. Check that its radio is on and in range.", r.Name, r.Node)
	if path, _ := mesh.Path(r.Node); len(path.Relays) > 0 {
		var names []string
		for _, relay := range path.Relays[:min(len(path.Relays), linkmap.MaxRelays)] {
			names = append(names, s.NodeName(s.policy, relay))
		}
		detail += " Its last known way was through " + strings.Join(names, ", then ") + "."
	}
	return detail
}

func (s *step) clearIfReachable(node *Node) {
	if r := s.policy.ResponderAt(node.ID); r != nil && node.Links.Streak >= answersToClear {
		s.clearAlarm(UnreachableAlarm + r.Label)
	}
}

// weighRepeaters renews the alarms that are due. The others run out by themselves.
func (s *step) weighRepeaters(watched []*policy.Responder, mesh *linkmap.Map) {
	settings := s.policy.Links
	if !settings.WarnOfRepeaters {
		return
	}
	behind := map[hal.NodeID][]string{}
	for _, r := range watched {
		links := &s.node(r.Node).Links
		links.noteSole(mesh.SoleRelays(r.Node), s.now)
		for _, sole := range links.Sole {
			if s.now.Sub(sole.Since) >= settings.RepeaterSettles {
				behind[sole.Node] = append(behind[sole.Node], r.Name)
			}
		}
	}
	for _, relay := range slices.Sorted(maps.Keys(behind)) {
		detail := fmt.Sprintf("%s (%s) is the only known way to %s. Give it backup power, or add a second repeater.",
			s.NodeName(s.policy, relay), relay, strings.Join(behind[relay], ", "))
		s.raiseAlarm(RepeaterAlarm+relay.String(), detail, max(settings.RepeaterSettles, 3*settings.SurveyEvery))
	}
}

func (l *Links) noteSole(relays []hal.NodeID, now event.Tick) {
	l.Sole = slices.DeleteFunc(l.Sole, func(old SoleRelay) bool { return !slices.Contains(relays, old.Node) })
	for _, relay := range relays {
		if !slices.ContainsFunc(l.Sole, func(old SoleRelay) bool { return old.Node == relay }) {
			l.Sole = append(l.Sole, SoleRelay{Node: relay, Since: now})
		}
	}
}

// NodeName is a responder's name in the policy, or else what the node calls itself.
func (s *State) NodeName(p *policy.Policy, id hal.NodeID) string {
	if r := p.ResponderAt(id); r != nil {
		return r.Name
	}
	if node := s.nodes.get(id); node != nil {
		return node.Name()
	}
	return id.String()
}
