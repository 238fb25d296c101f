package dispatch

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A Minute is one row of the airtime ledger. Sending writes only the present one.
type Minute struct {
	Start event.Tick `json:"start_ns"`
	Uses  []Use      `json:"uses"`
}

// A Use is what one class took of one radio.
type Use struct {
	Radio   string        `json:"radio"`
	Class   string        `json:"class"`
	Channel time.Duration `json:"channel_ns"`
	Own     time.Duration `json:"own_ns"`
}

// Ledger yields the minutes that still count against a duty cycle, oldest first.
func (s *State) Ledger(now event.Tick) iter.Seq[*Minute] {
	return func(yield func(*Minute) bool) {
		for minute := range s.ledger.all() {
			if now < minute.Start.Add(airtime.Window) && !yield(minute) {
				return
			}
		}
	}
}

// Channel is a radio's standing against its budget and duty cycle, for reading.
func (s *State) Channel(p *policy.Policy, radio *Radio, now event.Tick) *airtime.Radio {
	c := &airtime.Radio{Rules: &p.Airtime, Now: now, Account: s.accounts.get(radio.Name)}
	if c.Account == nil {
		c.Account = &airtime.Account{}
	}
	if left := radio.LoadAt.Add(p.Airtime.LoadFor).Sub(now); left > 0 && radio.Load != (hal.Load{}) {
		c.Load, c.LoadFor = airtime.ShareOf(radio.Load.Channel), left
	}
	if airtime.Allowance(c.Rules, radio.Region) > 0 {
		c.Duty = s.DutyCycle(p, radio, now)
	}
	for stream := range s.Streams(radio.Name, now) {
		c.Reserved += stream.Share
	}
	for m := range s.outbox.all() {
		for i := range m.Parts {
			if part := &m.Parts[i]; part.Charge != nil && part.Charge.Radio == radio.Name {
				c.Await(m, part)
			}
		}
	}
	return c
}

// DutyCycle is what a radio has transmitted in the last hour, and what it may.
func (s *State) DutyCycle(p *policy.Policy, radio *Radio, now event.Tick) airtime.Duty {
	largest := airtime.CostOf(radio.modem(), airtime.Packet{Kind: hal.SendText, Bytes: hal.MaxText}, 0)
	d := airtime.Duty{Allowed: airtime.Allowance(&p.Airtime, radio.Region), Largest: largest.Own}
	var sinceLoad time.Duration
	for minute := range s.Ledger(now) {
		spent := airtime.Spent{Minute: minute.Start}
		for _, use := range minute.Uses {
			if use.Radio == radio.Name {
				spent.Own += use.Own
			}
		}
		if d.Spent = append(d.Spent, spent); minute.Start.Add(time.Minute) > radio.LoadAt {
			sinceLoad += spent.Own
		}
	}
	if radio.Load.Transmit > 0 && now < radio.LoadAt.Add(p.Airtime.LoadFor) {
		d.Measured = airtime.ShareOf(radio.Load.Transmit).Of(time.Hour) + sinceLoad
	}
	return d
}

// modem is that of long_fast until the radio has said.
func (r *Radio) modem() lora.Modem {
	preset, _ := lora.Preset(r.Preset, r.Region)
	return cmp.Or(r.Modem, preset)
}

// Cost is the airtime of a packet between a radio and a node, or to the channel.
func (s *State) Cost(p *policy.Policy, radio *Radio, to hal.NodeID, kind hal.PacketKind, bytes int) airtime.Cost {
	packet := airtime.Packet{Kind: kind, Bytes: bytes, Broadcast: to == hal.Broadcast, Relays: p.Airtime.AssumeRelays}
	if packet.Broadcast {
		packet.Relays = max(packet.Relays, radio.HopLimit)
	} else if relays, known := s.Relays(radio.Name, to); known {
		packet.Relays = relays
	}
	return airtime.CostOf(radio.modem(), packet, p.Airtime.Retries)
}

// charge books a packet that the input's radio is being given.
func (s *step) charge(radio *Radio, m *event.Message, part *event.Part) {
	cost := s.CostOfPart(s.policy, radio, m, part)
	if cost.Channel == 0 {
		return
	}
	channel := s.Channel(s.policy, radio, s.now)
	charge := channel.Draw(s.Claim(s.policy, m, s.now).Class, cost)
	charge.Radio, part.Charge = radio.Name, &charge
	s.accounts.put(radio.Name, channel.Account)
	for _, old := range s.ledger.where(func(minute *Minute) bool { return minute.Start.Add(airtime.Window) <= s.now }) {
		s.ledger.delete(old.Start)
	}
	s.book(&charge, cost.Channel, cost.Own)
}

// settleCharge corrects a part's charge by the radio's last word on it. A request has
// none, since its answer is still to come when the radio takes it.
func (s *step) settleCharge(m *event.Message, part *event.Part, r *hal.Receipt) {
	charge := part.Charge
	if charge == nil {
		return
	}
	elapsed := s.now.Sub(charge.At)
	switch {
	case r.Failure == hal.Busy, r.Failure == hal.NoKey, r.Failure == hal.Refused: // nothing went out
		s.book(charge, -charge.Channel, -charge.Own)
		s.accounts.edit(charge.Radio).Settle(*charge, 0)
	case m.Kind == hal.SendText:
		s.book(charge, 0, -airtime.Unsent(*charge, elapsed))
		s.accounts.edit(charge.Radio).Settle(*charge, elapsed)
	}
}

// book adds to the ledger, in the minute of a charge.
func (s *step) book(charge *event.Charge, channel, own time.Duration) {
	start := charge.At - charge.At%event.Tick(time.Minute)
	minute := s.ledger.edit(start)
	if minute == nil {
		minute = &Minute{Start: start}
		s.ledger.put(start, minute)
	}
	i := slices.IndexFunc(minute.Uses, func(u Use) bool { return u.Radio == charge.Radio && u.Class == charge.Class })
	if i < 0 {
		i = len(minute.Uses)
		minute.Uses = append(minute.Uses, Use{Radio: charge.Radio, Class: charge.Class})
	}
	minute.Uses[i].Channel += channel
	minute.Uses[i].Own += own
}
