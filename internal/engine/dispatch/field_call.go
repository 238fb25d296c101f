package dispatch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// The origins of a field device's calls.
const (
	ByReport Origin = "field_report"
	ByBeacon Origin = "beacon"
)

// maxDeviceCalls is how many of a device's calls are known again when retried.
const maxDeviceCalls = 128

// A DeviceCall is a report or an alarm that has paged.
type DeviceCall struct {
	ID       uint32      `json:"id"` // the device's own
	Cause    string      `json:"cause"`
	Kind     policy.Kind `json:"kind"`
	Incident int         `json:"incident"`
	Caller   hal.NodeID  `json:"caller"` // the device's node, or one that stands in for it
}

const causeReport = "report"

// latest returns the last call that a device made under an id, or nil.
func (d *Device) latest(id uint32) *DeviceCall {
	for i, c := range slices.Backward(d.Calls) {
		if c.ID == id {
			return &d.Calls[i]
		}
	}
	return nil
}

// incidentOfReport is the incident, open or not, that a report led to, or 0.
func (s *State) incidentOfReport(device hal.NodeID, report uint32) int {
	if d := s.devices.get(device); d != nil && d.latest(report) != nil {
		return d.latest(report).Incident
	}
	return 0
}

func (s *step) deviceReport(u uplink, r *fieldpb.Incident) {
	kind, err := s.policy.ParseKind(r.GetKind())
	words := r.GetText()
	if err != nil { // it pages all the same, and the responders read what it was called
		kind = s.policy.Devices.HelpKind
		words = r.GetKind() + " " + words
	}
	words = radiotext.Clean(words)
	if age := wholeSeconds(r.GetAgeS()); age >= time.Minute {
		words = s.say(policy.MsgReportLate, policy.Holes{Duration: s.duration(age), Words: words})
	}
	made := DeviceCall{ID: r.GetId(), Cause: causeReport, Kind: kind}
	if !s.isRetry(u.device, made) {
		s.locateDevice(u, r.GetPosition())
		s.callFor(u, made, call{words: words, origin: ByReport, fix: s.placeOf(r)})
	}
	s.answerCall(u, made.ID)
}

// placeOf takes a report's fix for its place, unless the fix was old when the report was made.
func (s *step) placeOf(r *fieldpb.Incident) *Fix {
	fix := s.fixOf(r.GetPosition())
	if fix != nil {
		fix.Reported = !fix.AgeUnknown && fix.AgeThen-wholeSeconds(r.GetAgeS()) <= s.policy.Position.GoodFor
	}
	return fix
}

// isRetry reports whether a call has paged already. One with no id cannot be
// told from the next, so it counts as a retry only while its incident is open.
func (s *step) isRetry(d *Device, made DeviceCall) bool {
	return slices.ContainsFunc(d.Calls, func(c DeviceCall) bool {
		nameless := c.ID == 0 && (c.Cause == causeReport || s.incidents.get(c.Incident) == nil)
		return c.ID == made.ID && c.Cause == made.Cause && !nameless
	})
}

// callFor pages for a device, and reports whether it did. A lockout holds as it does for a text.
func (s *step) callFor(u uplink, made DeviceCall, c call) bool {
	locked := slices.ContainsFunc(s.callersOf(u), func(n *Node) bool { return n.Lockout != nil })
	if locked && !s.policy.Lockout.AllowEmergencies {
		s.showBlocked(u.node, c.words)
		return false
	}
	c.kinds, c.fix = []policy.Kind{made.Kind}, cmp.Or(c.fix, u.node.Fix)
	caller := s.callerFor(u, made, c)
	called := event.DeviceCalled{Who: u.node.who(), ID: made.ID, Cause: made.Cause, Message: c.words}
	place := len(s.records)
	s.record(called) // ahead of what it leads to
	s.call(caller, c)
	made.Caller, made.Incident, called.Incident = caller.ID, caller.Incident, caller.Incident
	s.records[place] = called

	d := u.device
	if len(d.Calls) == maxDeviceCalls {
		d.Calls = slices.Delete(d.Calls, 0, 1)
	}
	d.Calls = append(d.Calls, made)
	return true
}

// callerFor chooses whose incident a call is. A node has one, but a scout can
// report a fire here and a flood there: the second gets a node that stands in for it.
func (s *step) callerFor(u uplink, made DeviceCall, c call) *Node {
	for _, caller := range s.callersOf(u) {
		if inc := s.incidents.get(caller.Incident); inc != nil && s.belongs(inc, c) {
			return s.node(caller.ID)
		}
	}
	if u.node.Incident == 0 {
		return u.node
	}
	standIn := s.node(hal.VirtualNode(fmt.Sprint("device ", u.node.ID, " ", made.ID, " ", u.Stamp)))
	standIn.Virtual, standIn.LongName = true, u.node.Name()
	return standIn
}

// callersOf lists, for reading, a device's node and those that have stood in for it.
func (s *step) callersOf(u uplink) []*Node {
	callers := []*Node{u.node}
	for _, earlier := range u.device.Calls {
		if node := s.nodes.get(earlier.Caller); node != nil && !slices.Contains(callers, node) {
			callers = append(callers, node)
		}
	}
	return callers
}

func (s *step) belongs(inc *Incident, c call) bool {
	if inc.Fix == nil || c.fix == nil || (c.origin == ByBeacon && !inc.staysPut()) {
		return true
	}
	return inc.Fix.Distance(c.fix.Point) <= s.policy.Devices.SamePlace+inc.Fix.radius()+c.fix.radius()
}

// staysPut reports whether an incident is at a reported place, and not wherever its caller goes next.
func (inc *Incident) staysPut() bool {
	return inc.Fix != nil && inc.Fix.Reported && !slices.ContainsFunc(inc.Needs, func(n *Need) bool { return n.Origin != ByReport && n.Origin != ByAdvice })
}

// answerCall says where a report or an alarm stands. While the disk fails it
// does not claim to have stored one, so the device keeps it.
func (s *step) answerCall(u uplink, id uint32) {
	made := u.device.latest(id)
	if made == nil {
		s.nack(u, &fieldpb.Nack{Reason: fieldpb.Nack_REFUSED, Id: id, Detail: "locked out"})
		return
	}
	if ack := s.ackOf(*made); ack.GetStage() != fieldpb.Ack_STORED || s.alarms.get(event.AlarmDisk) == nil {
		s.sendData(u.From, fieldpb.Type_ACK, answerPriority(u.Field), id, ack)
	}
}

func (s *step) ackOf(made DeviceCall) *fieldpb.Ack {
	ack := &fieldpb.Ack{Id: made.ID, Stage: fieldpb.Ack_STORED, Incident: uint32(made.Incident)}
	switch inc := s.incidents.get(made.Incident); {
	case inc == nil:
		ack.Stage = fieldpb.Ack_CLOSED
	case !inc.Need(made.Kind).Waiting():
		ack.Stage = fieldpb.Ack_ACCEPTED
		ack.Responder = radiotext.Cut(inc.page(inc.Need(made.Kind).AcceptedBy).Name, maxNameBytes)
	}
	return ack
}

// tellDevices passes on that some needs of an incident were accepted, or that it was closed.
func (s *step) tellDevices(inc *Incident, needs []*Need) {
	for d := range s.devices.all() {
		for _, made := range d.Calls {
			if made.Incident == inc.Number && slices.Contains(needs, inc.Need(made.Kind)) {
				s.sendData(d.Node, fieldpb.Type_ACK, fieldpb.Priority_HIGH, made.ID, s.ackOf(made))
			}
		}
	}
}

// withdrawAcks is for a disk that has failed to save what they acknowledge.
func (s *step) withdrawAcks() {
	s.withdraw(func(m *event.Message) bool { return m.Data != nil && m.Data.Type == fieldpb.Type_ACK })
}

func wholeSeconds(n uint32) time.Duration { return time.Duration(n) * time.Second }
