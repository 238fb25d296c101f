package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Messages for one node can share a packet. Each stays in the outbox as itself,
// with its own tries, deadline and records; only the try is shared.

// bundle returns the messages that ride in lead's packet, and the packet's text.
func (s *step) bundle(radio *Radio, lead *event.Message) (riders []*event.Message, text string) {
	switch rules := &s.policy.Airtime; {
	case !s.canShare(lead):
	case lead.Purpose == event.ForPage:
		if rules.Digest {
			return s.digest(lead)
		}
	case rules.Merge && s.Channel(s.policy, radio, s.now).Busy():
		return s.merge(lead)
	}
	return nil, ""
}

// canShare is true of a direct text of one packet that may go now. A page must
// still ask something of its responder. What is real never shares with a drill.
func (s *step) canShare(m *event.Message) bool {
	if m.Kind != hal.SendText || m.To() == hal.Broadcast || len(m.Parts) != 1 || !m.Parts[0].Waiting() || m.Parts[0].NotBefore > s.now {
		return false
	}
	if givesWay(m) {
		return false
	}
	if m.Purpose != event.ForPage {
		return true
	}
	inc, page := s.pageOf(m)
	return page != nil && len(inc.asks(page.Responder)) > 0
}

// companions lists what could ride with lead, in the order of the queue.
func (s *step) companions(lead *event.Message) []*event.Message {
	found := s.outbox.where(func(m *event.Message) bool {
		alike := m.For == lead.For && m.Radio == lead.Radio && (m.Purpose == event.ForPage) == (lead.Purpose == event.ForPage)
		return m != lead && alike && s.canShare(m)
	})
	slices.SortFunc(found, airtime.Compare)
	return found
}

// board writes a companion afresh, and reports whether it still fits one packet.
func (s *step) board(m *event.Message) bool {
	if s.outbox.touch(m.ID); m.Untouched() {
		s.refresh(m)
	}
	return len(m.Parts) == 1
}

// merge puts whole texts one under another, as far as they fit.
func (s *step) merge(lead *event.Message) (riders []*event.Message, text string) {
	text = lead.Parts[0].Text
	for _, m := range s.companions(lead) {
		if !s.board(m) || len(text)+len("\n")+len(m.Parts[0].Text) > hal.MaxText {
			break
		}
		riders, text = append(riders, m), text+"\n"+m.Parts[0].Text
	}
	return riders, text
}

// digest puts as many calls in one page as fit. A caller's words go with it if
// there is room left, and otherwise follow an acceptance.
func (s *step) digest(lead *event.Message) (riders []*event.Message, text string) {
	companions := s.companions(lead)
	if len(companions) == 0 {
		return nil, ""
	}
	entries := []string{s.digestEntry(lead, false)}
	for _, m := range companions {
		more := slices.Concat(entries, []string{s.digestEntry(m, false)})
		if len(s.digestText(more)) > hal.MaxText {
			break
		}
		if s.board(m) {
			riders, entries = append(riders, m), more
		}
	}
	if len(riders) == 0 {
		return nil, ""
	}
	for i, m := range slices.Concat([]*event.Message{lead}, riders) {
		short := entries[i]
		if entries[i] = s.digestEntry(m, true); len(s.digestText(entries)) > hal.MaxText {
			_, page := s.pageOf(m)
			entries[i], page.Abridged = short, true
		}
	}
	return riders, s.digestText(entries)
}

func (s *step) digestEntry(m *event.Message, withWords bool) string {
	inc, page := s.pageOf(m)
	holes := s.pageHoles(inc, inc.asks(page.Responder))
	if holes.Position = s.describeBriefly(inc.Fix); !withWords {
		holes.Words = ""
	}
	return s.say(policy.MsgDigestEntry, holes)
}

func (s *step) digestText(entries []string) string {
	return s.say(policy.MsgDigest, policy.Holes{Count: len(entries), List: strings.Join(entries, "\n")})
}

// describeBriefly leaves out the age of a fix that is good, and nothing of one that is not.
func (s *step) describeBriefly(f *Fix) string {
	if f == nil || f.Uncertainty == 0 || !s.isGood(f) {
		return s.describe(f)
	}
	return f.String() + " " + s.say(policy.MsgUncertainty, policy.Holes{Distance: f.Uncertainty.String()})
}

// ridersOf lists the messages whose latest try was in a packet.
func (s *step) ridersOf(ref hal.Ref) []*event.Message {
	return s.outbox.where(func(m *event.Message) bool { return m.Parts[0].RidesIn == ref && ref != 0 })
}
