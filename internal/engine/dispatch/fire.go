package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// maxWarnings bounds the triggers' texts in the outbox: about 20 minutes of sending.
const maxWarnings = 500

// An occasion is what set off a trigger, where there is more to say than who.
type occasion struct {
	value    *float64
	text     string
	distance geo.Meters
}

// fire runs a trigger's actions, unless it is cooling down or its condition is
// false. It reports whether it did.
func (s *step) fire(node *Node, t *policy.Trigger, w *Watch, o occasion) bool {
	if s.now < w.Rest {
		return false
	}
	about := policy.Call{Caller: node.ID, Text: o.text, Time: s.wall, At: s.location(node.Fix), Crew: s.crew()}
	holes := s.triggerHoles(node, t, o)
	allowed, fault := s.policy.Allows(t, about, holes.Value)
	if s.noteFault(fault); !allowed {
		return false
	}
	w.Rest = s.now.Add(t.Cooldown)
	s.runActions(node, t, about, holes, o.value)
	return true
}

func (s *step) runActions(node *Node, t *policy.Trigger, about policy.Call, holes policy.Holes, value *float64) {
	fired := event.Fired{Trigger: t.Label, Rule: t.Source.String(), Who: node.who(), GPS: s.gps(node.Fix), Value: value}
	place := len(s.records)
	s.record(fired) // ahead of what it leads to
	for _, action := range t.Actions {
		if action.Do == policy.Instruct { // it has no text
			fired.Recipients += s.instruct(t.Label, s.audience(node, action, about), action.Instruction)
			continue
		}
		text, fault := s.policy.Text(action, holes)
		s.noteFault(fault)
		switch action.Do {
		case policy.Send:
			fired.Recipients += s.warn(node.who(), s.audience(node, action, about), text)
		case policy.Alert:
			s.keep(node, InboxAlert, text)
			s.raiseAlarm("trigger:"+t.Label, text, time.Hour)
		case policy.Ask:
			s.callPlugin(event.PluginCall{Plugin: action.Plugin, Hook: sdk.HookTrigger, Node: node.ID, Incident: node.Incident, Name: t.Label, Text: text})
		case policy.Open:
			s.openAutomatically(node, action.Kind, text)
		case policy.Page:
			s.pageFor(node, t, about, s.policy.Pages(action, about), text)
		}
	}
	s.grant("trigger "+t.Label, t.Grants, node.ID)
	s.records[place] = fired
}

func (s *step) triggerHoles(node *Node, t *policy.Trigger, o occasion) policy.Holes {
	holes := policy.Holes{
		Name: node.Name(), Node: node.ID.String(), Time: s.wall.In(s.policy.Town.Zone).Format("15:04"),
		Position: s.describe(node.Fix), Words: radiotext.Inert(o.text),
		Duration: s.duration(t.After), Distance: o.distance.String(),
	}
	if t.Fence != nil {
		holes.Fence = t.Fence.Label
	}
	if o.value != nil {
		holes.Value = *o.value
	}
	return holes
}

func (s *step) audience(subject *Node, action *policy.Action, about policy.Call) []hal.NodeID {
	var nodes []hal.NodeID
	if action.Subject {
		nodes = append(nodes, subject.ID)
	}
	nodes = slices.Concat(nodes, s.policy.Recipients(action, about), action.Nodes)
	for _, fence := range action.Fences {
		nodes = append(nodes, s.nodesIn(fence)...)
	}
	return nodes
}

// nodesIn lists those who can be reached and may have been inside when last seen.
func (s *step) nodesIn(fence *policy.Fence) (nodes []hal.NodeID) {
	for node := range s.nodes.all() {
		reachable := !node.Virtual || node.Rooms > 0
		if reachable && node.Fix != nil && fence.Area.Locate(node.Fix.Point, node.Fix.radius()) != geo.Outside {
			nodes = append(nodes, node.ID)
		}
	}
	return nodes
}

// warn sends a text once to each node, and returns how many it queued.
func (s *step) warn(subject event.Who, nodes []hal.NodeID, text string) int {
	room := maxWarnings - len(s.outbox.where(func(m *event.Message) bool { return m.Purpose == event.ForWarning }))
	told := map[hal.NodeID]bool{}
	for _, id := range nodes {
		if told[id] {
			continue
		}
		if len(told) >= room {
			s.record(event.Dropped{Who: subject, Message: text, Reason: "queue_full"})
			s.raiseAlarm("warnings_dropped", "Triggers want to send more texts than the radio can carry, and some were dropped.", time.Hour)
			break
		}
		told[id] = true
		s.post(&event.Message{Purpose: event.ForWarning, Priority: event.Warning, For: id, Text: text})
	}
	return len(told)
}

// openAutomatically heeds a lockout, so that !spam also silences a faulty sensor.
func (s *step) openAutomatically(node *Node, kind policy.Kind, text string) {
	if node.Lockout != nil && !s.policy.Lockout.AllowEmergencies {
		s.showBlocked(node, text)
		return
	}
	s.call(node, call{kinds: []policy.Kind{kind}, words: text, origin: ByTrigger})
}
