package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Trace is the latest traceroute to a responder.
type Trace struct {
	At      event.Tick `json:"at_ns"`
	Radio   string     `json:"radio"`
	Awaited bool       `json:"awaited,omitempty"`
}

// survey weighs the alarms about the mesh, and may send one traceroute. It has no
// timer: it follows a radio's report of the channel, which a traceroute must have
// anyway. So a gateway whose radio is down does not blame its responders.
func (s *step) survey(radio *Radio) {
	if !radio.able() || s.now.Sub(max(radio.UpSince, radio.SurveyedAt)) < s.policy.Links.SurveyEvery {
		return
	}
	radio.SurveyedAt = s.now
	mesh := s.LinkMap(s.policy, s.now)
	var watched []*policy.Responder
	for _, r := range s.policy.Responders {
		if s.isWatched(r) {
			watched = append(watched, r)
			s.giveUpTrace(s.node(r.Node))
		}
	}
	s.weighResponders(watched, mesh)
	s.weighRepeaters(watched, mesh)
	if s.mayTrace(radio) {
		s.traceOne(radio.Name, watched)
	}
}

// isWatched leaves out whoever has no radio, or is off duty and may have turned it off.
func (s *step) isWatched(r *policy.Responder) bool {
	node := s.nodes.get(r.Node)
	return node != nil && !node.Virtual && s.isStranger(r.Node) && s.OnDuty(s.policy, r, s.now, s.wall)
}

func (s *step) mayTrace(radio *Radio) bool {
	settings := s.policy.Links
	return settings.Trace && s.Idle() && radio.busyPercent(s.now) <= settings.QuietPercent && !s.realCallWaits()
}

// traceOne picks the responder whose traceroute is longest overdue.
func (s *step) traceOne(radio string, watched []*policy.Responder) {
	var pick *Node
	var earliest event.Tick
	for _, r := range watched {
		node := s.nodes.get(r.Node)
		due := s.traceDue(r, node)
		if due <= s.now && !node.Links.Trace.Awaited && (pick == nil || due < earliest) && s.traceRadio(node) == radio {
			pick, earliest = node, due
		}
	}
	if pick != nil {
		s.post(&event.Message{Kind: hal.TraceRoute, Purpose: event.ForTrace, Priority: event.Routine, For: pick.ID, Channel: pick.Channel, Radio: radio})
	}
}

// traceDue is soon while it is in doubt whether a responder can be reached.
func (s *step) traceDue(r *policy.Responder, node *Node) event.Tick {
	settings, links := s.policy.Links, &node.Links
	inDoubt := links.Streak < 0
	if s.Unreachable(r) {
		inDoubt = links.Streak > 0 || node.HeardAt > links.StreakAt
	}
	switch {
	case links.Trace == Trace{}:
		return 0
	case inDoubt:
		return links.Trace.At.Add(min(2*settings.SurveyEvery, settings.TraceEvery))
	}
	return links.Trace.At.Add(settings.TraceEvery)
}

// traceRadio is the best, and after a miss each of the others in turn.
func (s *step) traceRadio(node *Node) string {
	able := s.ableRadios(nil)
	if node.Links.Streak < 0 {
		return able[(slices.Index(able, node.Links.Trace.Radio)+1)%len(able)]
	}
	s.rankRadios(able, node)
	return able[0]
}

// giveUpTrace counts silence as a miss, unless it was our own radio that was away.
func (s *step) giveUpTrace(node *Node) {
	const slack = 10 * time.Second // so that the next survey is not just too early
	trace := &node.Links.Trace
	if !trace.Awaited || s.now.Sub(trace.At) < linkmap.MaxDeadline-slack {
		return
	}
	if radio := s.radios.get(trace.Radio); radio != nil && radio.able() && radio.UpSince <= trace.At {
		s.endTrace(node, false)
	}
	trace.Awaited = false
}

// endTrace gives no credit for an answer that nobody asked for.
func (s *step) endTrace(node *Node, answered bool) {
	if trace := &node.Links.Trace; trace.Awaited {
		trace.Awaited = false
		node.Links.result(trace.Radio, answered, s.now)
		s.clearIfReachable(node)
	}
}

// noteUnsent keeps a traceroute that our own radio turned away from counting as a miss.
func (s *step) noteUnsent(r *hal.Receipt) {
	if r.Stage != hal.Failed || r.Failure == hal.NoAnswer {
		return
	}
	id, _ := event.SplitRef(r.Ref)
	if m := s.outbox.get(id); m != nil && m.Kind == hal.TraceRoute {
		s.node(m.For).Links.Trace.Awaited = false
	}
}
