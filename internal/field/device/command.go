package device

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// rememberedCommands is how many are known again when the gateway repeats them.
	rememberedCommands = 32
	// fastestBeacon bounds what a command may do to the battery and the channel.
	fastestBeacon = 5 * time.Second
)

// An order is the gateway's latest word on routine beacons.
type order struct {
	StandBy bool          `json:"stand_by,omitempty"`
	Every   time.Duration `json:"every,omitempty"`
	Until   time.Duration `json:"until"`
}

func (o order) hurries(now time.Duration) bool { return o.Every > 0 && now < o.Until }

// command obeys once, and answers each time.
func (d *Device) command(now time.Duration, c *fieldpb.Command) {
	id := ID(c.GetId())
	if !slices.Contains(d.Obeyed, id) {
		if refusal := d.obey(now, c); refusal != nil {
			d.answer(id, fieldpb.Type_NACK, refusal)
			return
		}
		d.Obeyed = append(d.Obeyed[max(0, len(d.Obeyed)-rememberedCommands+1):], id)
	}
	d.answer(id, fieldpb.Type_ACK, &fieldpb.Ack{Id: c.GetId(), Stage: fieldpb.Ack_STORED})
}

func (d *Device) obey(now time.Duration, c *fieldpb.Command) *fieldpb.Nack {
	until := now + span(c.GetForS())
	switch c.GetAction() {
	case fieldpb.Command_REPORT_FASTER:
		d.Order = order{Every: max(fastestBeacon, span(c.GetEveryS())), Until: until}
		d.beacon.due = now
	case fieldpb.Command_STAND_BY:
		d.Order = order{StandBy: true, Until: until}
	case fieldpb.Command_WAKE_SENSOR:
		if !slices.Contains(d.config.Sensors, c.GetSensor()) {
			return &fieldpb.Nack{Id: c.GetId(), Reason: fieldpb.Nack_REFUSED, Detail: fmt.Sprintf("no sensor is called %.32s", c.GetSensor())}
		}
		if !slices.Contains(d.woken, c.GetSensor()) {
			d.woken = append(d.woken, c.GetSensor())
		}
	default:
		return &fieldpb.Nack{Id: c.GetId(), Reason: fieldpb.Nack_UNSUPPORTED}
	}
	return nil
}

// Woken returns the sensors that the gateway has woken since the last call. Their
// readings belong in [Device.Sense], followed by [Device.Beacon].
func (d *Device) Woken() []string {
	woken := d.woken
	d.woken = nil
	return woken
}
