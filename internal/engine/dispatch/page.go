package dispatch

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// pagePriority puts the first page of a round ahead of the caller's
// acknowledgement, and the others behind it.
func pagePriority(place int) event.Priority {
	if place == 0 {
		return event.FirstPage
	}
	return event.OtherPage
}

// pageResponder queues one page for all that the incident asks of a responder.
// isNews is false for a page that says only what an earlier one did.
func (s *step) pageResponder(inc *Incident, r *policy.Responder, priority event.Priority, isNews bool) {
	if r.Peer != nil && isExercise(inc) {
		inc.involve(r).Failure = "an exercise asks no other gateway"
		return
	}
	if r.Peer != nil {
		s.askNeighbour(inc, r)
		return
	}
	page := inc.involve(r)
	if isNews {
		page.Stage = ""
	} else if page.Stage == hal.Delivered {
		priority = event.Reminder
	}
	page.Failure, page.OnLAN = "", false
	needs := inc.asks(r.Label)
	if len(needs) == 0 { // they are added to a call that someone has accepted
		needs = inc.Needs
	}
	s.post(&event.Message{Purpose: event.ForPage, Priority: priority, Incident: inc.Number, For: r.Node, Text: s.pageText(inc, needs)})
}

// pageChannel is the last resort, for when no responder can be reached.
func (s *step) pageChannel(inc *Incident) bool {
	if isExercise(inc) || (!s.policy.Dispatch.PageChannel && len(s.everyone(inc)) > 0) {
		return false
	}
	inc.Broadcast = true
	s.tellChannel(inc, event.ForPage, event.FirstPage, s.pageText(inc, inc.waitingNeeds()))
	return true
}

func (s *step) tellChannel(inc *Incident, purpose event.Purpose, priority event.Priority, text string) {
	s.post(&event.Message{
		Purpose: purpose, Priority: priority, Incident: inc.Number,
		For: hal.Broadcast, Channel: s.nodes.get(inc.Caller).Channel, Text: text,
	})
}

func (s *step) pageText(inc *Incident, needs []*Need) string {
	return s.say(policy.MsgPage, s.pageHoles(inc, needs))
}

func (s *step) pageHoles(inc *Incident, needs []*Need) policy.Holes {
	var words []string
	for _, need := range needs {
		if need.Words != "" {
			words = with(words, need.Words)
		}
	}
	holes := s.holes(inc)
	holes.Kind = s.kindNames(needs)
	holes.Flags = s.flags(inc, needs)
	holes.Position = s.describe(inc.Fix)
	holes.Words = radiotext.Quote(strings.Join(words, "; "))
	return holes
}

var originFlags = map[Origin]policy.Message{
	ByReport: policy.MsgFlagDevice, ByBeacon: policy.MsgFlagBeacon,
	ByTrigger: policy.MsgFlagAutomatic, ByAdvice: policy.MsgFlagAdvised, ByMayday: policy.MsgFlagMayday, ByDispatcher: policy.MsgFlagWalkIn,
	BySIMS: policy.MsgFlagSIMS, ByPeer: policy.MsgFlagPeer, ByRemote: policy.MsgFlagSIMS, ByOverflow: policy.MsgFlagOverflow,
}

func (s *step) flags(inc *Incident, needs []*Need) string {
	var flags []string
	flag := func(earned bool, message policy.Message) {
		if earned {
			flags = with(flags, s.say(message, policy.Holes{}))
		}
	}
	for _, need := range needs {
		flag(need.NoResponse, policy.MsgFlagNoResponse)
		flag(originFlags[need.Origin] != "", originFlags[need.Origin])
		flag(need.Uncertain, policy.MsgFlagUncertain)
	}
	if i := slices.IndexFunc(needs, func(n *Need) bool { return n.Waiting() && s.now.Sub(n.Since) >= time.Minute }); i >= 0 {
		flags = append(flags, s.say(policy.MsgFlagWaiting, policy.Holes{Duration: s.duration(s.now.Sub(needs[i].Since))}))
	}
	flag(inc.Safe, policy.MsgFlagSafe)
	return strings.Join(flags, ", ")
}

// pageOf returns the incident and the page that a message concerns, for
// editing. The page is nil unless the incident is open and involves the recipient.
func (s *step) pageOf(m *event.Message) (*Incident, *Page) {
	if inc := s.incidents.edit(m.Incident); inc != nil {
		return inc, inc.pageAt(m.For)
	}
	return nil, nil
}

// pageLeft notes that a page has gone to a radio. From here on an !ack may be
// an answer to it.
func (s *step) pageLeft(inc *Incident, page *Page) {
	page.Shown = true
	for _, need := range inc.asks(page.Responder) {
		need.Shown = with(need.Shown, page.Responder)
	}
	s.brief(inc)
}

func (s *step) pageAdvanced(inc *Incident, page *Page, stage hal.Stage) {
	if rank(stage) > rank(page.Stage) {
		page.Stage = stage
	}
	if stage == hal.Delivered {
		page.Failure = ""
		s.brief(inc)
	}
}
