package dispatch

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

const (
	stockHopLimit = 3
	// widening is what each failure adds to the hop limit. The third try of a
	// stock radio then goes as far as any can.
	widening = 2
	// loadLasts is how long a radio's report of the channel is believed.
	loadLasts = 5 * time.Minute
)

// Links is what is known of the way to a node. None of it is authenticated.
type Links struct {
	linkmap.Record
	Carried []Carried `json:"carried,omitempty"` // the latest messages to it
	// Streak counts packets in a row that it answered or, below zero, did not.
	Streak   int        `json:"streak,omitempty"`
	StreakAt event.Tick `json:"streak_at_ns,omitempty"`

	Trace Trace       `json:"trace,omitzero"` // for a responder
	Sole  []SoleRelay `json:"sole,omitempty"` // for a responder
}

func (l *Links) result(radio string, answered bool, now event.Tick) {
	l.Edit(radio).Result(answered, now)
	if l.StreakAt = now; answered {
		l.Streak = max(l.Streak, 0) + 1
	} else {
		l.Streak = min(l.Streak, 0) - 1
	}
}

// Relays is how many relays a packet from a radio to a node is expected to need.
func (s *State) Relays(radio string, id hal.NodeID) (relays int, known bool) {
	if node := s.nodes.get(id); node != nil {
		return node.Links.Reach(radio).Relays(s.Clock().At)
	}
	return 0, false
}

// hopLimit is for a part's present try. Zero leaves it to the radio. Only a
// routine text is ever given less than the radio's own setting, so a forged hop
// count cannot shorten the reach of a page.
func (s *State) hopLimit(p *policy.Policy, m *event.Message, part int) int {
	radio := s.radios.get(s.carrier(m))
	if radio == nil || !p.Links.FitHopLimits || m.Kind == hal.RestoreKey {
		return 0
	}
	own := cmp.Or(radio.HopLimit, stockHopLimit)
	limit, failures := own, m.Parts[part].Failures
	if relays, known := s.Relays(radio.Name, m.For); known {
		limit = relays + 1 // one to spare
		if m.Priority != event.Routine || m.Kind != hal.SendText || m.Public {
			limit = max(limit, own)
		}
	}
	if node := s.nodes.get(m.For); node != nil && m.Kind == hal.TraceRoute {
		failures = max(0, -node.Links.Streak)
	}
	if limit = min(limit+widening*failures, linkmap.MaxRelays); limit == own {
		return 0
	}
	return limit
}

// deadline is how long to wait for news of a part that the input's radio is given.
func (s *step) deadline(m *event.Message, part int) time.Duration {
	usual := s.policy.Delivery.Deadline
	radio := s.radios.get(s.radio)
	if radio == nil || radio.Preset == "" || !s.policy.Links.FitDeadlines || m.Radio == event.LANRadio {
		return usual
	}
	frame := lora.TextFrame(len(m.Parts[part].OnAir()), m.To() != hal.Broadcast)
	relays, known := s.Relays(radio.Name, m.To())
	if !known {
		// The policy's, unless the modem is so slow that the firmware would still be trying.
		return max(usual, linkmap.Deadline(radio.Modem, frame, 0, 0))
	}
	relays = min(relays+m.Parts[part].Failures, linkmap.MaxRelays) // it may have moved away
	return linkmap.Deadline(radio.Modem, frame, relays, radio.busyPercent(s.now))
}

func (r *Radio) busyPercent(now event.Tick) int {
	if now.Sub(r.LoadAt) > loadLasts {
		return 0
	}
	return int(100 * r.Load.Channel)
}

// noteOutcome learns from a part that was delivered, or that nobody answered.
func (s *step) noteOutcome(m *event.Message, delivered bool) {
	node := s.nodes.get(m.To())
	if node == nil || m.Radio == event.LANRadio || m.Kind == hal.RestoreKey {
		return
	}
	if m.Kind == hal.TraceRoute {
		s.endTrace(s.node(node.ID), delivered)
	} else if carried := node.Links.carried(m.ID); carried != nil {
		s.node(node.ID).Links.result(carried.last(), delivered, s.now)
		s.clearIfReachable(node)
	}
}

// modem is that of the input's radio.
func (s *step) modem() lora.Modem {
	if radio := s.radios.get(s.radio); radio != nil && radio.Modem.Spreading != 0 {
		return radio.Modem
	}
	stock, _ := lora.Preset("long_fast", "")
	return stock
}

func (s *step) neighbors(n *hal.Neighbors) {
	if node := s.hear(n.Header); node != nil {
		node.Links.Neighbors(n, s.modem(), s.now)
	}
}

func (s *step) traced(route *hal.Route) {
	if node := s.hear(route.Header); node != nil {
		node.Links.Route(route, s.modem(), s.now)
		s.endTrace(node, true)
	}
}

// LinkMap works out the mesh from what the nodes have told. Its cost grows with
// the table of nodes, so it is for surveys and reports, and not for each packet.
func (s *State) LinkMap(p *policy.Policy, now event.Tick) *linkmap.Map {
	var own []hal.NodeID
	for radio := range s.radios.all() {
		own = append(own, radio.Self)
	}
	survey := linkmap.NewSurvey(own, now.Add(-p.Links.ForgetAfter))
	for _, r := range p.Responders { // first, so that a flood of strangers cannot crowd them out
		if node := s.nodes.get(r.Node); node != nil {
			survey.Add(node.ID, &node.Links.Record)
		}
	}
	for node := range s.nodes.all() {
		if p.ResponderAt(node.ID) == nil {
			survey.Add(node.ID, &node.Links.Record)
		}
	}
	return survey.Map()
}
