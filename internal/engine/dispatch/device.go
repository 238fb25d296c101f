package dispatch

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// MaxDevices bounds the field devices, revoked ones included.
const MaxDevices = 5000

// A Device is a field device that is or was enrolled. Its position, battery and
// triggers are those of its Node.
type Device struct {
	Node     hal.NodeID `json:"node"`
	Name     string     `json:"name,omitempty"`
	Key      hal.Key    `json:"key"`
	Enrolled time.Time  `json:"enrolled"`
	Revoked  bool       `json:"revoked,omitempty"`
	// Former keys cannot come back, since what was seen under them is forgotten.
	Former []hal.Key `json:"former,omitempty"`

	Received field.Window `json:"received,omitzero"`
	HeardAt  *event.Tick  `json:"heard_at_ns,omitempty"`
	// TrackedUntil is how long its last sealed fix outweighs the positions that anyone can send.
	TrackedUntil event.Tick `json:"tracked_until_ns,omitempty"`
	Hops         *int       `json:"hops,omitempty"`
	Channel      uint8      `json:"channel,omitempty"`
	Refused      int        `json:"refused,omitempty"`
	NextCatchUp  event.Tick `json:"next_catch_up_ns,omitempty"`
	Seat         Seat       `json:"seat,omitzero"`

	Status   policy.Safety `json:"status,omitempty"`
	Fall     bool          `json:"fall,omitempty"`
	Alarm    uint32        `json:"alarm,omitempty"` // the id of the one that stands
	ActiveAt *event.Tick   `json:"active_at_ns,omitempty"`

	Calls    []DeviceCall `json:"calls,omitempty"` // the latest, oldest first
	Commands []Command    `json:"commands,omitempty"`
}

// Device returns a field device, or nil. It may be revoked.
func (s *State) Device(node hal.NodeID) *Device { return s.devices.get(node) }

// Devices yields the field devices, revoked ones included, by id.
func (s *State) Devices() iter.Seq[*Device] { return s.devices.all() }

func (s *step) enrol(o *event.Order) (refused string) {
	if refused := s.checkEnrolment(o); refused != "" {
		return refused
	}
	d := s.devices.edit(o.Node)
	switch {
	case d == nil:
		d = &Device{Node: o.Node, Key: o.Key, Enrolled: s.wall}
	case d.Key != o.Key:
		d = &Device{Node: o.Node, Name: d.Name, Key: o.Key, Enrolled: s.wall, Former: append(d.Former, d.Key)}
	case d.Revoked:
		d.Revoked, d.Enrolled = false, s.wall
	}
	for _, old := range s.devices.where(func(old *Device) bool { return old.Key == o.Key && old.Node != o.Node }) {
		// The device has a new radio. Its old packets and reports must not count again.
		d.Received, d.Calls, d.Former = old.Received, old.Calls, append(d.Former, old.Former...)
		s.devices.delete(old.Node)
	}
	d.Name = cmp.Or(radiotext.Cut(radiotext.Inert(o.Name), maxNameBytes), d.Name)
	s.devices.put(d.Node, d)
	s.record(event.DeviceChanged{Who: s.nodeOf(d).who(), Outcome: "enrolled", Key: d.Key, By: o.By})
	s.slotsAdopt()
	return ""
}

func (s *step) checkEnrolment(o *event.Order) (refused string) {
	if !s.isStranger(o.Node) {
		return fmt.Sprintf("%s cannot be a device: give the id of the device's own node", o.Node)
	}
	if err := field.PublicKey(o.Key).Check(); err != nil {
		return err.Error()
	}
	for d := range s.devices.all() {
		switch {
		case slices.Contains(d.Former, o.Key):
			return fmt.Sprintf("%s had that key before it was replaced: have the device make a new one", d.Node)
		case d.Revoked:
		case d.Node == o.Node && d.Key != o.Key:
			return fmt.Sprintf("%s is enrolled with another key: revoke it first", d.Node)
		case d.Node != o.Node && d.Key == o.Key:
			return fmt.Sprintf("that key is enrolled for %s: revoke that first", d.Node)
		}
	}
	if s.devices.get(o.Node) == nil && s.devices.len() >= MaxDevices {
		return fmt.Sprintf("a gateway takes at most %d devices", MaxDevices)
	}
	return ""
}

// revoke leaves the device's incidents open: only a responder ends one.
func (s *step) revoke(o *event.Order) (refused string) {
	d := s.devices.edit(o.Node)
	switch {
	case d == nil:
		return fmt.Sprintf("%s is not an enrolled device", o.Node)
	case d.Revoked:
		return fmt.Sprintf("%s is revoked already", o.Node)
	}
	d.Revoked, d.Commands = true, nil
	s.record(event.DeviceChanged{Who: s.nodeOf(d).who(), Outcome: "revoked", Key: d.Key, By: o.By})
	s.disarm(timer(timerCommand, d.Node, 0))
	s.withdraw(func(m *event.Message) bool { return m.Data != nil && m.For == d.Node })
	s.streams.delete(deviceStream(d))
	s.slotsForget(d.Node)
	return ""
}

// nodeOf returns a device's node for editing, under the name that it was enrolled with.
func (s *step) nodeOf(d *Device) *Node {
	node := s.node(d.Node)
	node.LongName = cmp.Or(d.Name, node.LongName)
	return node
}
