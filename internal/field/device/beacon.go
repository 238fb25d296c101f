package device

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// alarmBeacon is the longest between beacons while an alarm stands.
const alarmBeacon = time.Minute

// Vitals is what a device measures besides its position.
type Vitals struct {
	Battery  *int               `json:"battery,omitempty"`  // percent; over 100 on external power
	Readings map[string]float64 `json:"readings,omitempty"` // by hal.Metrics
}

// Check says what is wrong with them.
func (v Vitals) Check() error {
	if v.Battery != nil && (*v.Battery < 0 || *v.Battery > 101) {
		return fmt.Errorf("a battery is at 0 to 100 percent, or 101 on external power, not %d", *v.Battery)
	}
	for _, metric := range slices.Sorted(maps.Keys(v.Readings)) {
		if !slices.Contains(hal.Metrics, metric) {
			return fmt.Errorf("there is no metric %.40q: use one of %s", metric, strings.Join(hal.Metrics, ", "))
		}
		if value := v.Readings[metric]; !(math.Abs(value) <= math.MaxFloat32) {
			return fmt.Errorf("%v is not a reading of %s", value, metric)
		}
	}
	return nil
}

// beacon is what the next one will be made of. None of it is worth saving.
type beacon struct {
	due      time.Duration
	battery  *uint32
	active   *time.Duration
	readings map[string]float64 // not sent yet
	track    []*fix             // oldest first
	batched  bool               // the last one was a batch of fixes
}

// Sense notes vitals for the next beacon. A reading is sent once.
func (d *Device) Sense(v Vitals) error {
	if err := v.Check(); err != nil {
		return err
	}
	if v.Battery != nil {
		d.beacon.battery = new(uint32(*v.Battery))
	}
	if d.beacon.readings == nil {
		d.beacon.readings = map[string]float64{}
	}
	maps.Copy(d.beacon.readings, v.Readings)
	return nil
}

// Touch notes that the wearer has moved or pressed something.
func (d *Device) Touch(now time.Duration) { d.beacon.active = &now }

// interval is the time between routine beacons, or 0 if there are none now.
func (d *Device) interval(now time.Duration) time.Duration {
	interval := d.config.Beacon
	if d.Order.hurries(now) {
		interval = sooner(interval, d.Order.Every)
	}
	if d.Alarm != 0 && interval != 0 {
		interval = min(interval, alarmBeacon)
	}
	return interval
}

// sooner is the shorter of two intervals, of which the first may be 0 for never.
func sooner(a, b time.Duration) time.Duration {
	if a == 0 {
		return b
	}
	return min(a, b)
}

func (d *Device) offerBeacon(now time.Duration) (offer, bool) {
	interval := d.interval(now)
	if interval == 0 || d.alarmWaits() {
		return offer{}, false
	}
	due := d.beacon.due
	if d.Order.StandBy && d.Alarm == 0 {
		due = max(due, d.Order.Until)
	}
	priority := fieldpb.Priority_LOW
	if d.Alarm != 0 || d.Order.hurries(now) {
		priority = fieldpb.Priority_MEDIUM
	}
	return offer{due: due, slot: slotFor(priority), compose: func() draft {
		// Counting from when it was due keeps a wait for the slot from adding up.
		d.beacon.due = max(due+interval, now+interval/2)
		return d.routine(now, priority)
	}}, true
}

// offerRepeat makes up for a routine beacon that the gateway did not hear.
func (d *Device) offerRepeat(now time.Duration) (offer, bool) {
	return offer{due: now, slot: slots.Normal, compose: func() draft {
		return draft{kind: fieldpb.Type_HEARTBEAT, priority: fieldpb.Priority_MEDIUM, body: d.presentHeartbeat(now), repeat: true}
	}}, d.access.Missed() && !d.alarmWaits()
}

// routine is a heartbeat, or at most every second time the track.
func (d *Device) routine(now time.Duration, priority fieldpb.Priority) draft {
	b := &d.beacon
	if b.batched = !b.batched && len(b.track) >= leastBatch && d.Alarm == 0 && len(b.readings) == 0; b.batched {
		return draft{kind: fieldpb.Type_LOCATION, priority: priority, body: d.takeTrack(now)}
	}
	return draft{kind: fieldpb.Type_HEARTBEAT, priority: priority, body: d.presentHeartbeat(now)}
}

// presentHeartbeat carries as many of the waiting readings as fit.
func (d *Device) presentHeartbeat(now time.Duration) *fieldpb.Heartbeat {
	h := d.heartbeat(now, d.Safety, d.Alarm)
	for _, metric := range slices.Sorted(maps.Keys(d.beacon.readings)) {
		h.Readings = append(h.Readings, &fieldpb.Reading{Metric: metric, Value: float32(d.beacon.readings[metric])})
		if proto.Size(h) > field.MaxPayload {
			h.Readings = h.Readings[:len(h.Readings)-1]
			break
		}
		delete(d.beacon.readings, metric)
	}
	return h
}

// heartbeat blurs no alarm's position.
func (d *Device) heartbeat(now time.Duration, s Safety, alarm ID) *fieldpb.Heartbeat {
	h := &fieldpb.Heartbeat{
		Status:         s.Status,
		Fall:           s.Fall,
		Alarm:          uint32(alarm),
		BatteryPercent: d.beacon.battery,
		Position:       d.Fix.position(now),
	}
	if d.beacon.active != nil {
		h.IdleS = new(seconds(now - *d.beacon.active))
	}
	if alarm == 0 {
		h.Position = field.Coarsen(h.Position, d.config.Coarsen)
	}
	return h
}
