package dispatch

import (
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Offer is a radio that is free for a packet.
type Offer struct {
	Radio string
	Now   event.Tick
	Wait  func(hal.PacketKind) time.Duration // the radio's own pacing
	// InputsWaiting holds routine texts back: one of those inputs may be a call,
	// and its page should have the turn.
	InputsWaiting bool
}

// Next chooses what a radio should send now, or says how long until there may be
// something. It changes nothing: the caller steps an event.Sending.
func (s *State) Next(p *policy.Policy, offer Offer) (airtime.Turn, time.Duration) {
	if s.Idle() {
		return airtime.Turn{}, airtime.Never
	}
	mine := func(yield func(*event.Message) bool) {
		for m := range s.Outbox() {
			held := (offer.InputsWaiting && m.Priority == event.Routine) || (givesWay(m) && s.mustGiveWay(m, offer))
			if !held && s.RadioFor(m) == offer.Radio && !yield(m) {
				return
			}
		}
	}
	radio := s.radios.get(offer.Radio)
	if radio == nil { // the local network has no budget
		return airtime.Next(mine, offer.Now, offer.Wait)
	}
	return s.pick(p, radio, offer, mine)
}

// pick holds what is no emergency until the gateway's slot. Packets for field
// devices do not wait for a text's relays and ACK to pass: a device that has no
// answer sends again, which does the text more harm.
func (s *State) pick(p *policy.Policy, radio *Radio, offer Offer, waiting iter.Seq[*event.Message]) (airtime.Turn, time.Duration) {
	untilSlot, heldFor := s.slotWait(offer.Radio, offer.Now), airtime.Never
	var data []airtime.Claim
	claims := func(yield func(airtime.Claim) bool) {
		for m := range waiting {
			if untilSlot > 0 && keepsToSlots(m) {
				heldFor = untilSlot
				continue
			}
			claim := s.Claim(p, m, offer.Now)
			if m.Data != nil {
				data = append(data, claim)
			}
			if !yield(claim) {
				return
			}
		}
	}
	channel := s.Channel(p, radio, offer.Now)
	turn, wait := channel.Pick(claims, offer.Wait)
	if turn.Message == nil && len(data) > 0 {
		heldFor = min(heldFor, wait)
		channel.Clear = 0
		turn, wait = channel.Pick(slices.Values(data), offer.Wait)
	}
	return turn, min(wait, heldFor)
}

// Claim is a message with its class, and its priority after any boost.
func (s *State) Claim(p *policy.Policy, m *event.Message, now event.Tick) airtime.Claim {
	class := p.Airtime.Class(m.Class)
	if class == nil { // it was queued under another policy
		class, _ = p.Airtime.Classify(s.traffic(p, m))
	}
	claim := airtime.Claim{Message: m, Class: class, Level: class.Level}
	for boost := range s.Boosts(now) {
		if boost.Class == class.Label || (boost.Node != 0 && (boost.Node == m.For || boost.Node == m.Sender)) {
			claim.Level = min(claim.Level, boost.Level)
		}
	}
	return claim
}

func (s *State) traffic(p *policy.Policy, m *event.Message) policy.Traffic {
	t := policy.Traffic{Urgency: m.Priority.String(), Purpose: string(m.Purpose), Node: m.For.String()}
	if r := p.ResponderAt(m.For); r != nil {
		t.Responder = r.Label
	}
	if inc := s.Recent(m.Incident); inc != nil {
		t.Severity = inc.Severity()
		for _, need := range inc.Needs {
			t.Kind, t.Mayday = string(need.Kind), t.Mayday || need.Origin == ByMayday
		}
	}
	return t
}

// classify gives a message its class, and returns that.
func (s *step) classify(m *event.Message) *policy.Class {
	class, fault := s.policy.Airtime.Classify(s.traffic(s.policy, m))
	s.noteFault(fault)
	m.Class = class.Label
	return class
}

// lineUp gives a message its place among those of its priority. Senders take
// turns: each has one message in a round, and none joins the round being served.
func (s *step) lineUp(m *event.Message) {
	m.Sender, m.Queued, m.Round = m.For, s.now, 0
	if inc := s.Recent(m.Incident); inc != nil {
		m.Sender = inc.Caller
	}
	serving := -1
	for other := range s.outbox.all() {
		if other == m || other.Priority != m.Priority || other.Kind != m.Kind || other.Radio != m.Radio {
			continue
		}
		if other.Untouched() && (serving < 0 || other.Round < serving) {
			serving = other.Round
		}
		if other.Sender == m.Sender {
			m.Round = max(m.Round, other.Round+1)
		}
	}
	m.Round = max(m.Round, serving+1)
}

// TimeToLive is how long a message may stay in the outbox, or zero for no limit.
// No class can expire a page.
func TimeToLive(p *policy.Policy, m *event.Message, class *policy.Class) time.Duration {
	ttl := class.TTL
	if m.Purpose == event.ForPage || m.Purpose == event.ForTestPage {
		ttl = 0
	}
	if expire := p.Replies.Expire; perishable(m) && (ttl == 0 || expire < ttl) {
		return expire
	}
	return ttl
}
