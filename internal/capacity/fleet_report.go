package capacity

import (
	"fmt"
	"strconv"
)

// Where a fleet begins to be in trouble.
const (
	fleetCollides = 0.1
	fleetLoses    = 0.05
)

var methodNames = []string{"Tocsin", "Hashed slots", "No slots"}

func (f *Fleet) outcomes() []FleetOutcome { return []FleetOutcome{f.Tocsin, f.Hashed, f.NoSlots} }

// A timed is one kind of thing that devices send.
type timed struct {
	title string
	of    func(FleetOutcome) Latency
}

var timedKinds = []timed{
	{"Critical, to the gateway", func(o FleetOutcome) Latency { return o.Critical }},
	{"Critical, to a responder", func(o FleetOutcome) Latency { return o.CriticalPaged }},
	{"High, to the gateway", func(o FleetOutcome) Latency { return o.High }},
	{"Photos, whole", func(o FleetOutcome) Latency { return o.Photos }},
}

func (f *Fleet) table() [][]string {
	rows := [][]string{append([]string{"Field devices"}, methodNames...)}
	row := func(title string, cell func(FleetOutcome) string) {
		rows = append(rows, []string{title, cell(f.Tocsin), cell(f.Hashed), cell(f.NoSlots)})
	}
	row("Collisions: packets at the gateway", func(o FleetOutcome) string { return percent(o.CollisionRate) })
	row("  each relay's copy by itself", func(o FleetOutcome) string { return percent(o.FrameCollisionRate) })
	row("  all frames at all nodes", func(o FleetOutcome) string { return percent(o.MeshCollisionRate) })
	row("Loss of beacons and reports", func(o FleetOutcome) string { return percent(o.Loss) })
	row("Beacons heard", func(o FleetOutcome) string { return fmt.Sprintf("%d of %d", o.BeaconsHeard, o.BeaconsSent) })
	row("  sent again", func(o FleetOutcome) string { return strconv.Itoa(o.BeaconsRepeated) })
	row("Channel use, mean", func(o FleetOutcome) string { return percent(o.ChannelUse) })
	for _, kind := range timedKinds {
		if kind.of(f.Tocsin).Count == 0 {
			continue
		}
		row(kind.title, func(o FleetOutcome) string {
			return fmt.Sprintf("%d of %d", kind.of(o).Count-kind.of(o).Lost, kind.of(o).Count)
		})
		row("  p50, p95", func(o FleetOutcome) string { return fmt.Sprintf("%s, %s", kind.of(o).P50, kind.of(o).P95) })
	}
	row("Taken twice", func(o FleetOutcome) string { return strconv.Itoa(o.Duplicates) })
	if f.IdleSOS != nil {
		sos := func(l Latency) string { return fmt.Sprintf("%.2f s, %.2f s", l.P50.Seconds, l.ArrivedMean) }
		row("SOS sent during photos", func(o FleetOutcome) string { return fmt.Sprintf("%d of %d", o.SOSMeanwhile, o.SOS.Count) })
		row("  p50, mean", func(o FleetOutcome) string { return sos(o.SOS) })
		rows = append(rows, []string{"  the same with no photos", sos(*f.IdleSOS), "", ""})
	}
	return rows
}

func (f *Fleet) charts() (charts []chart) {
	for _, kind := range timedKinds {
		if kind.of(f.Tocsin).Count == 0 {
			continue
		}
		c := arrivals("Field devices: " + kind.title)
		for i, o := range f.outcomes() {
			c.Curves = append(c.Curves, share(methodNames[i], kind.of(o).times, kind.of(o).Count))
		}
		charts = append(charts, c)
	}
	return charts
}

func (f *Fleet) advice() (advice []string) {
	o := f.Tocsin
	if lost := o.Critical.Lost + o.High.Lost; lost > 0 {
		advice = append(advice, fmt.Sprintf("%d reports from devices never reached the gateway. Look for devices that are out of range.", lost))
	}
	if o.Photos.Lost > 0 {
		advice = append(advice, fmt.Sprintf("%d photos were not whole when the run ended. Send smaller ones, or lengthen the run to see when they arrive.", o.Photos.Lost))
	}
	switch {
	case o.CollisionRate > fleetCollides:
		advice = append(advice, "Devices' packets often collide. Relays and stock nodes keep to no slot: raise the gateway's antenna, or try relays = 1 in the tdma block.")
	case o.Loss > fleetLoses:
		advice = append(advice, "Routine beacons are sent once, and many are lost without colliding. Look for weak links and interference.")
	}
	return advice
}

func (f *Fleet) bottleneck(peakUse float64) string {
	if peakUse > fullChannel {
		return fmt.Sprintf("airtime: the channel at the gateway is %s busy in the worst minute", percent(peakUse))
	}
	return fmt.Sprintf("the slots: each device's own comes round every %.0f s", f.Lap)
}
