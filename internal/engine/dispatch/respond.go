package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func (s *step) responderCommand(u *utterance) {
	switch u.verb() {
	case policy.VerbList:
		s.list(u.responder)
	case policy.VerbCancel:
		s.cancelCommand(u)
	case policy.VerbOnduty, policy.VerbOffduty:
		s.setDuty(u, u.verb() == policy.VerbOnduty)
	default:
		if s.answersTestPage(u) {
			return
		}
		if inc, words := s.incidentMeant(u); inc != nil {
			s.order(u.responder, u.verb(), inc, words)
		}
	}
}

// order carries out a command that concerns one incident.
func (s *step) order(r *policy.Responder, verb policy.Verb, inc *Incident, words string) {
	s.markHeard(inc.Exercise)
	switch verb {
	case policy.VerbAck:
		s.advance(inc, r, Accepted)
	case policy.VerbEnroute:
		s.advance(inc, r, Enroute)
	case policy.VerbOnscene:
		s.advance(inc, r, Onscene)
	case policy.VerbTell:
		s.tell(inc, r, words)
	case policy.VerbClose:
		s.closeCommand(inc, r, words)
	case policy.VerbSpam:
		s.spam(inc, r)
	}
}

var progressMessages = map[Progress]struct{ toCaller, toResponder policy.Message }{
	Accepted: {policy.MsgCallAccepted, policy.MsgConfirmAck},
	Enroute:  {policy.MsgCallEnroute, policy.MsgConfirmEnroute},
	Onscene:  {policy.MsgCallOnscene, policy.MsgConfirmOnscene},
}

// advance records a responder's step. Whoever is on the way has accepted too.
func (s *step) advance(inc *Incident, r *policy.Responder, progress Progress) {
	page := inc.involve(r)
	accepted := s.accept(inc, page)
	s.announceProgress(inc, r, page, progress, accepted)

	holes := s.holes(inc)
	holes.Responder, holes.Position = r.Name, s.describe(inc.Fix)
	if len(accepted) > 0 {
		holes.Kind = s.kindNames(accepted)
	}
	s.confirm(r, inc.Number, s.say(progressMessages[progress].toResponder, holes))
	s.brief(inc)
}

// announceProgress records a step, taken here or at another gateway, and tells those whom it concerns.
func (s *step) announceProgress(inc *Incident, r *policy.Responder, page *Page, progress Progress, accepted []*Need) {
	if page.Abridged && page.Progress == "" {
		page.ToldEntry, page.NextUpdate = 0, 0 // the caller's words follow at once
	}
	moved := page.Progress.before(progress)
	if moved || len(accepted) > 0 {
		page.Progress = progress
		s.record(event.Responded{Incident: inc.Number, Responder: r.Label, Progress: string(progress), Kinds: kindsOf(accepted)})
	}

	holes := s.holes(inc)
	holes.Responder = r.Name
	if len(accepted) > 0 || (moved && progress != Accepted) {
		s.tellCaller(inc, s.say(progressMessages[progress].toCaller, holes))
	}
	if len(accepted) > 0 {
		s.standDown(inc, page, accepted)
		if !inc.Waiting() {
			s.withdraw(about(inc, event.ForReceived)) // "paging responders" is no longer true
		}
		s.tellDevices(inc, accepted)
		s.notifyPlugins(inc, "accepted")
	}
}

// accept gives a responder the waiting needs that they can have meant: those on
// the pages they were sent or, if they come unasked, whatever is waiting.
func (s *step) accept(inc *Incident, page *Page) []*Need {
	label := page.Responder
	unasked := (!page.Shown && page.Progress == "") || page.Node == 0 // a dispatcher sees them all
	expected := len(inc.asks(label)) > 0

	var accepted []*Need
	for index, need := range inc.Needs {
		meant := slices.Contains(need.Shown, label) || (unasked && (!expected || slices.Contains(need.Paged, label)))
		if need.Waiting() && meant {
			s.settleNeed(inc, index, label)
			accepted = append(accepted, need)
		}
	}
	return accepted
}

// settleNeed ends the escalation of a need that a person has accepted.
func (s *step) settleNeed(inc *Incident, index int, by string) {
	need := inc.Needs[index]
	need.AcceptedBy, need.AcceptedAt = by, s.now
	need.Ladder, need.Round = nil, nil
	s.disarm(timer(timerEscalate, inc.Number, index))
}

// standDown stops the pages that an acceptance has answered, and tells those
// who have them who took the call.
func (s *step) standDown(inc *Incident, taker *Page, accepted []*Need) {
	holes := s.holes(inc)
	holes.Kind = s.kindNames(accepted)
	holes.Notes = s.say(policy.MsgNoteAccepted, policy.Holes{Responder: taker.Name})
	for _, page := range inc.Pages {
		hasIt := slices.ContainsFunc(accepted, func(n *Need) bool { return slices.Contains(n.Shown, page.Responder) })
		if page != taker && hasIt && page.Failure == "" {
			s.tellResponder(page.Node, event.ForNotice, inc.Number, s.say(policy.MsgUpdate, holes))
		}
	}

	s.withdraw(func(m *event.Message) bool {
		if m.Incident != inc.Number || (m.Purpose != event.ForPage && m.Purpose != event.ForUpdate) {
			return false
		}
		if m.For == hal.Broadcast {
			return !inc.Waiting()
		}
		page := inc.pageAt(m.For)
		return page == nil || (len(inc.asks(page.Responder)) == 0 && !stillUseful(m, page, taker))
	})
	inc.Pages = slices.DeleteFunc(inc.Pages, func(p *Page) bool {
		return !p.Shown && p.Progress == "" && len(inc.asks(p.Responder)) == 0
	})
}

// stillUseful reports whether a page or update should go out although the call
// is taken. The taker needs any part of the page that they cannot have seen.
func stillUseful(m *event.Message, page, taker *Page) bool {
	if m.Purpose == event.ForUpdate {
		return page.Progress != ""
	}
	unsent := slices.ContainsFunc(m.Parts, func(p event.Part) bool { return p.Tries == 0 })
	return page == taker && unsent && (!page.Shown || !m.Untouched())
}

func kindsOf(needs []*Need) []string {
	var kinds []string
	for _, need := range needs {
		kinds = append(kinds, string(need.Kind))
	}
	return kinds
}

func (s *step) confirm(r *policy.Responder, incident int, text string) {
	if r.Peer == nil {
		s.tellResponder(r.Node, event.ForConfirm, incident, text)
	}
}
