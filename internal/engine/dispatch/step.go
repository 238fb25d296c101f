// Package dispatch is the gateway's state machine: incidents, commands,
// escalation, triage and lockouts. It is pure. It has no clock, I/O, goroutine
// or randomness, so live running, tests and replays all decide alike.
package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Step applies one input to the state, under a policy, and returns the audit
// records. What is to be sent it leaves in the state's outbox, so saving the
// state saves that too.
//
// Timers that are due by the input's time fire first.
func Step(state *State, p *policy.Policy, in event.Input) []event.Record {
	if state.clock.len() == 0 {
		state.clock.put(0, &Clock{})
	}
	s := step{State: state, policy: p, radio: in.Radio, counters: state.clock.edit(0)}
	s.advanceClock(in)
	s.incidents.noting = len(p.Peers) > 0

	// These change the ground that timers stand on, so they come before them.
	switch {
	case in.Sending != nil:
		s.handOver(in.Sending)
		return s.records // the packet has left; timers can wait for the next input
	case in.Upkeep != nil:
		s.upkeep(in.Upkeep)
		return s.records
	case in.Start != nil:
		s.start(in.Start)
		s.adoptPeers(true)
	case in.Policy != nil:
		s.record(*in.Policy)
		s.noteApplied(in.Policy)
		s.adoptPolicy()
		s.adoptPeers(false)
	}
	s.fireTimers()
	s.handle(in)
	s.review()
	s.reviewThreats()
	s.callRoll()
	return s.records
}

// A step is one call of Step.
type step struct {
	*State
	policy   *policy.Policy
	counters *Clock
	now      event.Tick
	wall     time.Time
	radio    string    // that the input came from
	heard    *hal.Text // the text that is being acted on
	records  []event.Record
}

func (s *step) record(r event.Record) {
	if s.drill.len() > 0 {
		r = exercised(s.drillOf(r), r)
	}
	s.records = append(s.records, r)
}

func (s *step) advanceClock(in event.Input) {
	last := s.counters
	s.now, s.wall = max(in.At, last.At), in.Time
	jump := s.wall.Sub(last.Time.Add(s.now.Sub(last.At)))
	if in.Start == nil && !last.Time.IsZero() && jump.Abs() > time.Minute {
		s.record(event.ClockJumped{Seconds: int64(jump.Seconds())})
		if s.bookings.len() > 0 {
			s.arm(drillTimer(dueSchedules), 0)
		}
	}
	last.At, last.Time = s.now, s.wall
}

func (s *step) handle(in event.Input) {
	switch {
	case in.Text != nil:
		s.text(in.Text)
	case in.Undecryptable != nil:
		s.undecryptable(in.Undecryptable)
	case in.Position != nil:
		s.position(in.Position)
	case in.NodeInfo != nil:
		s.nodeInfo(in.NodeInfo)
	case in.Battery != nil:
		s.battery(in.Battery)
	case in.Sensors != nil:
		s.sensors(in.Sensors)
	case in.Detection != nil:
		s.detection(in.Detection)
	case in.PluginState != nil:
		s.pluginState(in.PluginState)
	case in.PluginResult != nil:
		s.pluginResult(in.PluginResult)
	case in.LAN != nil:
		s.lan(in.LAN)
	case in.Field != nil:
		s.field(in.Field)
	case in.Media != nil:
		s.media(in.Media)
	case in.SIMS != nil:
		s.sims(in.SIMS)
	case in.Remote != nil:
		s.remote(in.Remote)
	case in.Alert != nil:
		s.alert(in.Alert)
	case in.Observation != nil:
		s.observation(in.Observation)
	case in.Peer != nil:
		s.peer(in.Peer)
	case in.Order != nil:
		s.vouchedOrder(in.Order)
	case in.Receipt != nil:
		s.noteUnsent(in.Receipt)
		s.receipt(in.Receipt)
	case in.Neighbors != nil:
		s.neighbors(in.Neighbors)
	case in.Route != nil:
		s.traced(in.Route)
	case in.Load != nil:
		s.loaded(in.Load)
	case in.Connected != nil:
		s.connected(in.Connected)
	case in.Disconnected != nil:
		s.disconnected(in.Disconnected)
	case in.Undelivered != nil:
		s.dropped(in.Undelivered)
	case in.Trouble != nil:
		s.trouble(in.Trouble)
	case in.Spooled != nil:
		s.counters.LastSpooled = in.Spooled.Last
	case in.Stop != nil:
		s.record(event.System{Event: "shutdown"})
	}
}

func (s *step) start(in *event.Start) {
	responders := map[string]hal.NodeID{}
	for _, r := range s.policy.Responders {
		responders[r.Label] = r.Node
	}
	s.record(event.System{Event: "startup", Responders: responders})
	s.counters.Rehearsal = s.counters.Rehearsal || in.Rehearsal
	if in.OutageUnknown {
		s.counters.OutageEnd = s.now
	}
	s.newEpoch()
	s.resetRadios(in.Radios)
	s.recallInFlight()
	s.emptyRooms()
	s.dropPlugins(func(string) bool { return true })
	s.adoptPolicy()
	if in.OutageUnknown {
		s.endDrill() // its time may be long past
	}
}

// adoptPolicy pins the keys that the policy gives, and has the radios hold on
// to every responder.
func (s *step) adoptPolicy() {
	for _, r := range s.policy.Responders {
		node := s.node(r.Node)
		if node.Virtual = r.Node == hal.VirtualNode(r.Client); node.Virtual {
			node.Client, node.LongName = r.Client, r.Name
		}
		if !r.Key.IsZero() && r.Key != node.Key {
			s.setKey(node, r.Key)
			s.clearAlarm(keyAlarm(r))
		}
	}
	for radio := range s.radios.all() {
		if radio.Up {
			s.restoreResponderKeys(radio.Name)
		}
	}
	s.adoptTriggers()
	s.slotsAdopt()
	s.reviewAlerts()
	s.adoptDrills()
	s.dropPlugins(func(label string) bool { return s.policy.Plugin(label) == nil })
}
