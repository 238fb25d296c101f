package replay

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func isAnswer(record event.Record) bool {
	switch record.(type) {
	case event.Responded, event.Told, event.Closed:
		return true
	}
	return false
}

func (j *journal) isInTheLog(caller hal.NodeID) bool {
	for _, c := range j.callers {
		if c == caller {
			return true
		}
	}
	return false
}

// reuse applies what people and radios did in the log, where it still applies.
func (j *journal) reuse(e *logs.Event) {
	var from hal.NodeID
	switch in := e.Input; {
	case in.Text != nil:
		from = in.Text.From
	case in.LAN != nil:
		from = j.Old.NodeOfClient(in.LAN.Client)
	case in.Order != nil && in.Order.Verb == event.OrderAssign:
		j.order(j.callers[in.Order.Incident], *in.Order)
	case in.Order != nil:
		from = in.Order.Responder
	}
	for _, record := range e.Records {
		switch r := record.(type) {
		case event.Dispatched:
			j.callers[r.Incident] = r.Sender
		case event.Responded:
			j.respond(j.callers[r.Incident], from, r)
		case event.Told:
			j.order(j.callers[r.Incident], event.Order{Verb: event.OrderTell, Responder: from, By: r.Responder, Words: r.Message})
		case event.Closed:
			verb := event.OrderClose
			if slices.ContainsFunc(e.Records, func(r event.Record) bool { _, ok := r.(event.Restricted); return ok }) {
				verb = event.OrderSpam
			}
			j.order(j.callers[r.Incident], event.Order{Verb: verb, Responder: from, By: r.Responder, Words: r.Reason})
			// A responder is refused if this policy has a need that they have not seen.
			j.order(j.callers[r.Incident], *closing(0).Order)
			delete(j.callers, r.Incident)
		case event.Delivery:
			for _, g := range j.gateways {
				g.result(r.To, hal.Receipt{Stage: r.Stage, Failure: r.Failure, Detail: r.Detail})
			}
		}
	}
}

// order gives an order about a caller's incident, under each policy that has one.
func (j *journal) order(caller hal.NodeID, o event.Order) {
	for _, g := range j.gateways {
		if inc := g.incidentOf(caller); inc != nil {
			o.Incident = inc.Number
			g.feed(event.Input{Order: &o})
		}
	}
}

func closing(incident int) event.Input {
	return event.Input{Order: &event.Order{Verb: event.OrderClose, Incident: incident, By: "dry-run"}}
}

var verbs = map[dispatch.Progress]event.OrderVerb{
	dispatch.Accepted: event.OrderAck, dispatch.Enroute: event.OrderEnroute, dispatch.Onscene: event.OrderOnscene,
}

// respond replays an acceptance. A responder whom one policy pages and the other
// does not would not have answered under the other; there the first who is paged
// stands in, and the report says so. One whom neither pages came unasked.
func (j *journal) respond(caller, from hal.NodeID, r event.Responded) {
	s := j.open[caller]
	if s == nil {
		return
	}
	if from == 0 { // a dispatcher, who sees every incident
		j.order(caller, event.Order{Verb: verbs[dispatch.Progress(r.Progress)], By: r.Responder})
		return
	}
	unasked := !s.outcomes[before].pages(from) && !s.outcomes[after].pages(from)
	for side, g := range j.gateways {
		inc := g.incidentOf(caller)
		if inc == nil {
			continue
		}
		who := from
		if !s.outcomes[side].pages(from) && (!unasked || g.policy.ResponderAt(from) == nil) {
			who = j.standIn(s, side, inc, r)
		}
		if who != 0 {
			g.feed(event.Input{Order: &event.Order{Verb: verbs[dispatch.Progress(r.Progress)], Incident: inc.Number, Responder: who}})
		}
	}
	if s.acceptor == nil {
		s.acceptor = j.Old.ResponderAt(from)
	}
}

func (j *journal) standIn(s *openStory, side int, inc *dispatch.Incident, r event.Responded) hal.NodeID {
	i := slices.IndexFunc(inc.Needs, func(n *dispatch.Need) bool { return n.Waiting() && len(n.Paged) > 0 })
	if i < 0 || len(r.Kinds) == 0 {
		return s.standIn[side]
	}
	g := j.gateways[side]
	first := g.policy.Responder(inc.Needs[i].Paged[0])
	if s.standIn[side] = first.Node; side == after {
		s.unknown = fmt.Sprintf("Would %s have accepted? In the log %s did, after %s. The replay assumes that %[1]s is as quick.",
			first.Name, r.Responder, span(g.now.Sub(s.began)))
	}
	return first.Node
}

// assumeAccepted is for a log with no answers in it, where every call would
// otherwise escalate for ever.
func (j *journal) assumeAccepted(g *gateway, r event.Dispatched) {
	if len(r.Paged) > 0 {
		g.later(event.Input{Order: &event.Order{Verb: event.OrderAck, Incident: r.Incident, Responder: g.policy.Responder(r.Paged[0]).Node}})
	}
	if r.Origin != "" || len(r.Paged) == 0 {
		g.later(closing(r.Incident))
	}
}

func (j *journal) unknown() []string {
	if !j.answered {
		return []string{
			"The Operator does not log acceptances. The first responder who is paged is taken to accept at once; escalations are compared as they are written.",
			"Its log does not say which texts were direct, so all are taken to be. It has positions only for calls, so few triggers can fire.",
		}
	}
	unknown := []string{
		"Callers are taken to write what they wrote, even where the new policy asks them something else.",
		"Texts are taken to leave at once. A page fails where one to the same responder did in the log; all other texts are taken to arrive.",
	}
	if j.guessed > 0 {
		unknown = slices.Insert(unknown, 0, fmt.Sprintf(
			"Incidents in which the responder who accepted is not paged in time under one of the policies: %d. Nobody can know whether those paged instead would have accepted; the replay assumes that they did, as quickly.", j.guessed))
	}
	return unknown
}
