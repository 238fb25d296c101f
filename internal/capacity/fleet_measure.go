package capacity

import (
	"context"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// A Fleet is how the field devices did, under three ways to share the channel.
type Fleet struct {
	Count int     `json:"count"`
	Slot  float64 `json:"slot_s"`
	Lap   float64 `json:"lap_s"`

	Tocsin  FleetOutcome `json:"tocsin"`
	Hashed  FleetOutcome `json:"hashed_slots"`
	NoSlots FleetOutcome `json:"no_slots"`
	// IdleSOS is Tocsin's SOS in the same runs without the reports that have photos.
	IdleSOS *Latency `json:"idle_sos,omitempty"`
}

// A FleetOutcome is how they did under one. Times are from a device to the gateway.
type FleetOutcome struct {
	CollisionRate      float64 `json:"collision_rate"`
	FrameCollisionRate float64 `json:"frame_collision_rate"`
	MeshCollisionRate  float64 `json:"mesh_collision_rate"`
	Loss               float64 `json:"loss"`
	BeaconsSent        int     `json:"beacons_sent"`
	BeaconsRepeated    int     `json:"beacons_repeated"`
	BeaconsHeard       int     `json:"beacons_heard"`
	ChannelUse         float64 `json:"channel_use"`

	Critical      Latency `json:"critical"`
	CriticalPaged Latency `json:"critical_to_page"`
	High          Latency `json:"high"`
	SOS           Latency `json:"sos"`
	Photos        Latency `json:"photos"`
	// SOSMeanwhile counts those sent while a photo was on its way.
	SOSMeanwhile int `json:"sos_during_photos"`
	// Duplicates counts the reports and photos that the gateway took a second time.
	Duplicates int `json:"duplicates"`
}

// A fleetSample is what is kept of one run's devices.
type fleetSample struct {
	critical, paged, high, sos, photos waits

	meanwhile, duplicates int
	arrivals              physical.Arrivals

	beaconsSent, beaconsRepeated, beaconsHeard int
}

func (w *world) sampleFleet() fleetSample {
	s := fleetSample{arrivals: w.gateway.Data, beaconsSent: w.beaconsSent, beaconsRepeated: w.beaconsRepeated, beaconsHeard: w.beaconsHeard}
	for _, r := range w.reports {
		s.duplicates += max(0, r.calls-1) + max(0, r.photos-1)
		if len(r.photo) > 0 {
			s.photos.add(r.sent, r.photoWhole)
		}
		if !r.kind.Critical {
			s.high.add(r.sent, r.heard)
			continue
		}
		s.critical.add(r.sent, r.heard)
		if !r.heard.done || w.reportOf[r.incident] == r { // one that joins an incident needs no page
			s.paged.add(r.sent, r.paged)
		}
		if r.kind.SOS {
			s.sos.add(r.sent, r.heard)
			if slices.ContainsFunc(w.reports, r.overtakes) {
				s.meanwhile++
			}
		}
	}
	return s
}

// overtakes reports whether r was sent while another's photo was on its way.
func (r *fieldReport) overtakes(other *fieldReport) bool {
	return len(other.photo) > 0 && other.sent.at <= r.sent.at && (!other.photoWhole.done || r.sent.at < other.photoWhole.at)
}

func (s fleetSample) loss() float64 {
	lost := s.beaconsSent - s.beaconsHeard + s.critical.lost + s.high.lost
	return ratio(lost, s.beaconsSent+s.critical.count()+s.high.count())
}

func measureFleet(samples []sample) FleetOutcome {
	var mesh Outcome
	mesh.measureAir(samples)
	o := FleetOutcome{
		CollisionRate:      meanOf(samples, func(s sample) float64 { return s.fleet.arrivals.PacketRate() }),
		FrameCollisionRate: meanOf(samples, func(s sample) float64 { return s.fleet.arrivals.FrameRate() }),
		MeshCollisionRate:  mesh.CollisionRate,
		Loss:               meanOf(samples, func(s sample) float64 { return s.fleet.loss() }),
		ChannelUse:         mesh.ChannelUse,
		Critical:           latency("critical", samples, func(s sample) waits { return s.fleet.critical }),
		CriticalPaged:      latency("critical_to_page", samples, func(s sample) waits { return s.fleet.paged }),
		High:               latency("high", samples, func(s sample) waits { return s.fleet.high }),
		SOS:                latency("sos", samples, func(s sample) waits { return s.fleet.sos }),
		Photos:             latency("photos", samples, func(s sample) waits { return s.fleet.photos }),
	}
	for _, s := range samples {
		o.BeaconsSent += s.fleet.beaconsSent
		o.BeaconsRepeated += s.fleet.beaconsRepeated
		o.BeaconsHeard += s.fleet.beaconsHeard
		o.SOSMeanwhile += s.fleet.meanwhile
		o.Duplicates += s.fleet.duplicates
	}
	return o
}

// compareSlots runs the baselines for the devices. Their gateway sends no beacons
// and waits for no slot.
func (s Study) compareSlots(ctx context.Context, p *policy.Policy, ours []sample) (*Fleet, error) {
	modem, _ := lora.Preset(s.Scenario.Preset, s.Scenario.Region)
	f := &Fleet{Count: s.Scenario.Count(scenario.Device), Tocsin: measureFleet(ours)}
	plan := p.TDMA.Fit(modem, s.Scenario.Region, f.Count)
	f.Slot, f.Lap = plan.Slot.Seconds(), plan.Lap().Seconds()

	slotless := *p
	slotless.TDMA.Enabled = false
	hashed, err := s.sample(ctx, &slotless, withTocsin(hashedSlots))
	if err != nil {
		return nil, err
	}
	none, err := s.sample(ctx, &slotless, withTocsin(noSlots))
	if err != nil {
		return nil, err
	}
	f.Hashed, f.NoSlots = measureFleet(hashed), measureFleet(none)
	if f.Tocsin.Photos.Count > 0 && f.Tocsin.SOS.Count > 0 {
		idle, err := s.sample(ctx, p, withTocsin(assignedAndIdle))
		if err != nil {
			return nil, err
		}
		f.IdleSOS = new(measureFleet(idle).SOS)
	}
	return f, nil
}
