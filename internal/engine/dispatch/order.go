package dispatch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxOrderBytes is three packets.
const maxOrderBytes = 3 * hal.MaxText

func (s *step) vouchedOrder(o *event.Order) {
	words := radiotext.Clean(radiotext.Cut(o.Words, maxOrderBytes))
	done := event.Ordered{By: o.By, Verb: o.Verb, Incident: o.Incident, Name: o.Name, Words: words}
	place := len(s.records)
	s.record(done) // ahead of what it leads to
	switch o.Verb {
	case event.OrderNote:
	case event.OrderCall:
		done.Incident, done.Refused = s.takeCall(o, words)
	case event.OrderAnnounce:
		done.Recipients, done.Refused = s.announce(o, words)
	case event.OrderCloseMany:
		done.Incident, done.Name = 0, fmt.Sprintf("#%d to #%d", o.Incident, o.Through)
		done.Closed, done.Refused = s.closeMany(o, words)
	case event.OrderEnrol:
		done.Refused = s.enrol(o)
	case event.OrderRevoke:
		done.Refused = s.revoke(o)
	case event.OrderLift:
		if !s.lift(s.dispatcher(o), o.Node) {
			done.Refused = fmt.Sprintf("%s is not locked out", o.Node)
		}
	case event.OrderTestPage, event.OrderTestAck, event.OrderDrillStart, event.OrderDrillCall, event.OrderDrillEnd,
		event.OrderRollCall, event.OrderRollCallEnd:
		s.drillOrder(o, &done)
	default:
		done.Refused = s.orderAboutIncident(o, words)
	}
	done.Exercise = s.exerciseCall(done.Incident) != nil
	s.records[place] = done
}

// dispatcher stands for a user where a responder would. It has no radio.
func (s *step) dispatcher(o *event.Order) *policy.Responder {
	name := s.say(policy.MsgDispatcher, policy.Holes{Name: radiotext.Cut(radiotext.Inert(o.By), maxNameBytes)})
	return &policy.Responder{Label: "dispatcher " + o.By, Name: name}
}

func (s *step) orderAboutIncident(o *event.Order, words string) (refused string) {
	inc, r := s.incidents.edit(o.Incident), s.policy.PageableAt(o.Responder)
	switch {
	case inc == nil:
		return fmt.Sprintf("there is no open incident #%d", o.Incident)
	case o.Verb == event.OrderTell && words == "":
		return "there is no text to send"
	case o.Verb == event.OrderAssign && r != nil:
		s.assign(inc, r)
	case o.Verb == event.OrderAssign, r == nil && o.Responder != 0 && o.By == "":
		return fmt.Sprintf("%s is not a responder", o.Responder)
	case r != nil:
		s.order(r, policy.Verb(o.Verb), inc, words)
	default:
		s.order(s.dispatcher(o), policy.Verb(o.Verb), inc, words)
	}
	return ""
}

// assign pages one more responder. That is not an acceptance: what was waiting
// goes on escalating until they, or someone, answers.
func (s *step) assign(inc *Incident, r *policy.Responder) {
	needs := inc.waitingNeeds()
	if len(needs) == 0 {
		needs = inc.Needs[:1]
	}
	for _, need := range needs {
		need.Paged, need.Round = with(need.Paged, r.Label), with(need.Round, r.Label)
	}
	s.pageResponder(inc, r, event.FirstPage, true)
	s.record(event.Escalated{Incident: inc.Number, Kind: string(needs[0].Kind), Reason: "assigned", Rules: []string{}, Paged: []string{r.Label}})
}

func (s *step) walkIn(o *event.Order, words string) (incident int, refused string) {
	kind, err := s.policy.ParseKind(o.Kind)
	if err != nil {
		return 0, fmt.Sprintf("there is no kind of emergency %q", o.Kind)
	}
	caller := s.newVirtualNode(fmt.Sprint("walk-in ", s.now))
	caller.LongName = cmp.Or(radiotext.Cut(radiotext.Inert(o.Name), maxNameBytes), s.dispatcher(o).Name)
	if o.Place != nil {
		place := *o.Place
		place.Manual = true
		s.locate(caller, place)
	}
	s.call(caller, call{kinds: []policy.Kind{kind}, words: words, origin: ByDispatcher})
	return caller.Incident, ""
}

func (s *step) announce(o *event.Order, words string) (recipients int, refused string) {
	i := slices.IndexFunc(s.policy.Fences, func(f *policy.Fence) bool { return f.Label == o.Name })
	switch {
	case i < 0:
		return 0, fmt.Sprintf("there is no fence %q", o.Name)
	case words == "":
		return 0, "there is no text to send"
	}
	text := s.say(policy.MsgAnnouncement, policy.Holes{Words: radiotext.Inert(words)})
	return s.warn(event.Who{Phone: o.By}, s.nodesIn(s.policy.Fences[i]), text), ""
}
