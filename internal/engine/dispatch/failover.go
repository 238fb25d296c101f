package dispatch

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxCarried is how many messages to one node have their radios remembered.
const maxCarried = 16

// Carried says which radios have been given a message.
type Carried struct {
	Message  event.MessageID `json:"message"`
	Radios   []string        `json:"radios"`             // the latest is last
	Failures int             `json:"failures,omitempty"` // that it had when the latest took it
}

func (c *Carried) last() string { return c.Radios[len(c.Radios)-1] }

func (l *Links) carried(id event.MessageID) *Carried {
	for i := range l.Carried {
		if l.Carried[i].Message == id {
			return &l.Carried[i]
		}
	}
	return nil
}

// failuresOf also counts every few tries that a busy radio turned away.
func failuresOf(m *event.Message) (failures int) {
	const patience = 4
	for _, part := range m.Parts {
		failures += part.Failures + (part.Tries-part.Failures)/patience
	}
	return failures
}

func (r *Radio) able() bool { return r.Up && !r.Mute }

// RadioFor chooses the radio for a message: the one that it names, else the one
// that reaches the recipient best, and after each failure the best that it has
// not yet had. It returns "" when the message must wait.
func (s *State) RadioFor(m *event.Message) string {
	if m.Radio == event.LANRadio {
		return m.Radio
	}
	if m.Radio != "" {
		if radio := s.radios.get(m.Radio); radio != nil && radio.Up {
			return m.Radio
		}
		return ""
	}
	able := s.ableRadios(make([]string, 0, 4))
	switch len(able) {
	case 0:
		return ""
	case 1:
		return able[0]
	}
	able = s.withAirtime(able, m)
	node := s.nodes.get(m.For)
	if node == nil {
		return able[failuresOf(m)%len(able)]
	}
	s.rankRadios(able, node)
	carried := node.Links.carried(m.ID)
	switch {
	case carried == nil:
		return able[failuresOf(m)%len(able)]
	case carried.Failures == failuresOf(m) && slices.Contains(able, carried.last()):
		return carried.last() // its parts stay together
	}
	// An untried radio has the index -1; after those comes the one tried longest ago.
	return slices.MinFunc(able, func(a, b string) int {
		return slices.Index(carried.Radios, a) - slices.Index(carried.Radios, b)
	})
}

func (s *State) ableRadios(names []string) []string {
	for radio := range s.radios.all() {
		if radio.able() {
			names = append(names, radio.Name)
		}
	}
	return names
}

// withAirtime leaves out the radios whose duty cycle would hold a message up, unless all would.
func (s *State) withAirtime(names []string, m *event.Message) []string {
	short := func(name string) bool {
		radio := s.radios.get(name)
		return radio.Spent || radio.OnReserve && m.Purpose != event.ForPage && failuresOf(m) == 0
	}
	if !slices.ContainsFunc(names, func(name string) bool { return !short(name) }) {
		return names
	}
	return slices.DeleteFunc(names, short)
}

// weighDuty notes for RadioFor, which has no policy, how much duty cycle a radio has left.
func (s *step) weighDuty(radio *Radio) {
	var onReserve, spent bool
	if rules := &s.policy.Airtime; airtime.Allowance(rules, radio.Region) > 0 {
		duty := s.DutyCycle(s.policy, radio, s.now)
		left, reserve := duty.Allowed-duty.Used()-duty.Largest, rules.Reserve.Of(duty.Allowed)
		onReserve, spent = left < reserve, left < reserve/4
	}
	if onReserve != radio.OnReserve || spent != radio.Spent {
		s.radios.touch(radio.Name)
		radio.OnReserve, radio.Spent = onReserve, spent
	}
}

// rankRadios puts first the radio that reaches a node best, and among equals the
// one that heard it last.
func (s *State) rankRadios(names []string, node *Node) {
	// A radio that has never heard the node is a better bet than one that keeps failing.
	const untried linkmap.Chance = 30
	now := s.Clock().At
	score := func(radio string) linkmap.Chance {
		score := 2 * cmp.Or(node.Links.Reach(radio).Chance(now), untried)
		if radio == node.Radio {
			score++
		}
		return score
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(score(b), score(a)) })
}

// carrier is the radio that was last given a message, or else the one that will be.
func (s *State) carrier(m *event.Message) string {
	if node := s.nodes.get(m.For); node != nil {
		if carried := node.Links.carried(m.ID); carried != nil {
			return carried.last()
		}
	}
	return s.RadioFor(m)
}

// handOver starts a try, and notes the radio for each message in its packet.
func (s *step) handOver(in *event.Sending) {
	m, _ := s.part(in.Message, in.Part)
	if m == nil {
		return
	}
	s.noteCarrier(m)
	s.sending(in)
	for _, rider := range s.ridersOf(event.Ref(m.ID, in.Part, m.Parts[in.Part].Tries)) {
		s.noteCarrier(rider)
	}
	if radio := s.radios.get(s.radio); radio != nil {
		s.weighDuty(radio)
	}
}

// noteCarrier remembers which radio a message is given to, since news of its
// failure may come from a timer.
func (s *step) noteCarrier(m *event.Message) {
	if m.Radio == event.LANRadio || m.Kind == hal.RestoreKey || s.nodes.get(m.For) == nil {
		return
	}
	radio := cmp.Or(s.radio, s.RadioFor(m))
	links := &s.node(m.For).Links
	if m.Kind == hal.TraceRoute {
		links.Trace = Trace{At: s.now, Radio: radio, Awaited: true}
		return
	}
	links.Carried = slices.DeleteFunc(links.Carried, func(c Carried) bool { return s.outbox.get(c.Message) == nil })
	if links.carried(m.ID) == nil {
		if len(links.Carried) == maxCarried {
			links.Carried = slices.Delete(links.Carried, 0, 1)
		}
		links.Carried = append(links.Carried, Carried{Message: m.ID})
	}
	carried := links.carried(m.ID)
	carried.Radios = append(slices.DeleteFunc(carried.Radios, func(name string) bool { return name == radio }), radio)
	carried.Failures = failuresOf(m)
}
