package device

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Safety is what the wearer, or their fall detector, says of them.
type Safety struct {
	Status fieldpb.Heartbeat_Status `json:"status,omitempty"`
	Fall   bool                     `json:"fall,omitempty"`
}

// Alarming reports whether it pages someone.
func (s Safety) Alarming() bool { return s.Fall || s.Status >= fieldpb.Heartbeat_HELP }

func (s Safety) priority() fieldpb.Priority {
	if s.Fall || s.Status == fieldpb.Heartbeat_SOS {
		return fieldpb.Priority_CRITICAL
	}
	return fieldpb.Priority_HIGH
}

// SetSafety tells the gateway now, and in every later beacon. An alarm is repeated
// until the gateway has it, even if OK follows: the responder decides. Raising one
// that the gateway has already is a new call.
func (d *Device) SetSafety(now time.Duration, s Safety) (ID, error) {
	if s.Status < 0 || s.Status > fieldpb.Heartbeat_SOS {
		return 0, fmt.Errorf("there is no status %d", s.Status)
	}
	d.Safety, d.Alarm, d.unsaved = s, 0, true
	if !s.Fall {
		d.Touch(now)
	}
	if !s.Alarming() {
		return d.Beacon(now)
	}

	e := d.waitingFor(ForAlarm, s)
	if e == nil {
		d.Alarm = d.newID()
		return d.post(now, &entry{ID: d.Alarm, Purpose: ForAlarm, Priority: s.priority(), Safety: s})
	}
	d.Alarm, e.due, e.tries = e.ID, now, min(e.tries, steadyTries)
	return e.ID, d.save(now)
}

// Beacon sends one beacon without waiting for the next routine one.
func (d *Device) Beacon(now time.Duration) (ID, error) {
	if e := d.waitingFor(ForBeacon, Safety{}); e != nil {
		d.unsaved = true // it may have a new position to carry
		return e.ID, d.save(now)
	}
	return d.post(now, &entry{Purpose: ForBeacon, Priority: fieldpb.Priority_HIGH})
}

func (d *Device) waitingFor(purpose Purpose, s Safety) *entry {
	for _, e := range d.Outbox {
		if e.Purpose == purpose && e.Safety == s && e.waiting() {
			return e
		}
	}
	return nil
}

// alarmWaits holds back other beacons, so that the gateway never hears an OK before
// the SOS that it follows.
func (d *Device) alarmWaits() bool {
	return slices.ContainsFunc(d.Outbox, func(e *entry) bool { return e.Purpose == ForAlarm && e.waiting() })
}
