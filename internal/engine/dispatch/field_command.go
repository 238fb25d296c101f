package dispatch

import (
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Command is an instruction that a device has yet to acknowledge.
type Command struct {
	policy.Instruction
	ID    uint32     `json:"id"`
	By    string     `json:"by"` // the trigger
	Until event.Tick `json:"until_ns"`
	Due   event.Tick `json:"due_ns"` // for its next try
	Tries int        `json:"tries"`
}

var actions = map[policy.Task]fieldpb.Command_Action{
	policy.ReportFaster: fieldpb.Command_REPORT_FASTER,
	policy.WakeSensor:   fieldpb.Command_WAKE_SENSOR,
	policy.StandBy:      fieldpb.Command_STAND_BY,
}

// instruct commands those of the nodes that are enrolled, and returns how many.
func (s *step) instruct(by string, nodes []hal.NodeID, i policy.Instruction) (count int) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(nodes))) {
		d := s.devices.edit(id)
		if d == nil || d.Revoked {
			continue
		}
		// A device has one pace, so a later word on it overrules one that has not arrived.
		for _, old := range slices.Clone(d.Commands) {
			if old.Sensor == i.Sensor {
				s.endCommand(d, old.ID, "replaced")
			}
		}
		// The wall clock is in the id so that a gateway restored from a backup does not repeat one.
		c := Command{Instruction: i, By: by, Until: s.now.Add(i.For), Due: s.now}
		c.ID = max(1, crc32.ChecksumIEEE(fmt.Append(nil, s.wall.UnixNano(), s.counters.LastMessage)))
		d.Commands = append(d.Commands, c)
		s.noteCommand(d, c, "queued")
		s.commandsDue(d)
		count++
	}
	return count
}

// commandsDue sends again, or gives up, and sets the timer for the next to do so.
func (s *step) commandsDue(d *Device) {
	rules := s.policy.Devices
	for _, c := range slices.Clone(d.Commands) {
		if c.Due <= s.now && (c.Tries >= rules.CommandAttempts || c.Until <= s.now) {
			s.endCommand(d, c.ID, "unanswered")
		}
	}
	var next event.Tick
	for i := range d.Commands {
		c := &d.Commands[i]
		if c.Due <= s.now {
			s.sendCommand(d, c)
			c.Tries, c.Due = c.Tries+1, min(c.Until, s.now.Add(rules.CommandRetry))
		}
		if next == 0 || c.Due < next {
			next = c.Due
		}
	}
	if next != 0 {
		s.timers.set(timer(timerCommand, d.Node, 0), next)
	}
}

func (s *step) sendCommand(d *Device, c *Command) {
	m := dataMessage(d.Node, fieldpb.Type_COMMAND, fieldpb.Priority_MEDIUM, c.ID, &fieldpb.Command{
		Id: c.ID, Action: actions[c.Do], Sensor: c.Sensor,
		ForS: uint32(max(1, c.Until.Sub(s.now)/time.Second)), EveryS: uint32(c.Every / time.Second),
	})
	m.Data.Until, m.Data.Spare = c.Until, c.Tries // it may have moved away
	s.postData(m)
}

func (s *step) commandAcked(u uplink, ack *fieldpb.Ack) {
	s.endCommand(u.device, ack.GetId(), "acknowledged")
}

func (s *step) endCommand(d *Device, id uint32, outcome string) {
	i := slices.IndexFunc(d.Commands, func(c Command) bool { return c.ID == id })
	if i < 0 {
		return
	}
	s.noteCommand(d, d.Commands[i], outcome)
	if d.Commands = slices.Delete(d.Commands, i, i+1); len(d.Commands) == 0 {
		s.disarm(timer(timerCommand, d.Node, 0))
	}
	s.withdraw(func(m *event.Message) bool {
		return m.For == d.Node && m.Data != nil && m.Data.Type == fieldpb.Type_COMMAND && m.Data.Key == id
	})
}

// withdrawCommands ends all that devices have yet to acknowledge.
func (s *step) withdrawCommands() {
	for _, d := range s.devices.where(func(d *Device) bool { return len(d.Commands) > 0 }) {
		for _, c := range slices.Clone(d.Commands) {
			s.endCommand(s.devices.edit(d.Node), c.ID, "withdrawn")
		}
	}
}

func (s *step) noteCommand(d *Device, c Command, outcome string) {
	s.record(event.DeviceCommanded{Who: s.nodeOf(d).who(), Action: string(c.Do), By: c.By, Outcome: outcome})
}
