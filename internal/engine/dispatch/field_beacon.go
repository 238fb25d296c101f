package dispatch

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// transitSlack is how much two packets' ages may disagree through their time on the way.
const transitSlack = 10 * time.Second

// externalPower is Meshtastic's battery level for a node that is plugged in.
const externalPower = 101

var safeties = map[fieldpb.Heartbeat_Status]policy.Safety{
	fieldpb.Heartbeat_OK: policy.SafetyOK, fieldpb.Heartbeat_HELP: policy.SafetyHelp, fieldpb.Heartbeat_SOS: policy.SafetySOS,
}

func (s *step) heartbeat(u uplink, h *fieldpb.Heartbeat) {
	d, status := u.device, safeties[h.GetStatus()]
	s.locateDevice(u, h.GetPosition())
	alarmed := s.soundAlarms(u, h, status)
	if u.Stamp != d.Received.Newest {
		return // it was overtaken, so it may raise an alarm but not clear one
	}
	switch {
	case alarmed:
		d.Alarm = h.GetAlarm()
	case status == policy.SafetyOK && (d.Fall || d.Status == policy.SafetyHelp || d.Status == policy.SafetySOS):
		s.deviceSafe(u)
	}
	d.Status, d.Fall = cmp.Or(status, d.Status), h.GetFall() || (d.Fall && status != policy.SafetyOK)

	if h.BatteryPercent != nil {
		s.weighBattery(u.node, int(min(h.GetBatteryPercent(), externalPower)))
	}
	if h.IdleS != nil {
		s.noteActivity(u, s.now.Add(-wholeSeconds(h.GetIdleS())))
	}
	if values := knownReadings(h.GetReadings()); len(values) > 0 {
		s.weighReadings(u.node, values)
	}
}

// soundAlarms pages for what is new in a beacon, and reports whether it calls for help at all.
func (s *step) soundAlarms(u uplink, h *fieldpb.Heartbeat, status policy.Safety) (alarmed bool) {
	kinds := s.policy.Devices
	sound := func(cause policy.Safety, kind policy.Kind, words policy.Message) {
		alarmed = true
		made := DeviceCall{ID: h.GetAlarm(), Cause: string(cause), Kind: kind}
		if !s.isRetry(u.device, made) && s.callFor(u, made, call{words: s.say(words, policy.Holes{}), origin: ByBeacon}) {
			s.watchSafety(u.node, cause)
		}
	}
	if h.GetFall() {
		sound(policy.SafetyFall, kinds.FallKind, policy.MsgBeaconFall)
	}
	switch status {
	case policy.SafetySOS:
		sound(status, kinds.SOSKind, policy.MsgBeaconSOS)
	case policy.SafetyHelp:
		sound(status, kinds.HelpKind, policy.MsgBeaconHelp)
	}
	if alarmed {
		s.answerCall(u, h.GetAlarm())
	}
	return alarmed
}

// deviceSafe tells the responders that the wearer says OK. Like !safe, it closes nothing.
func (s *step) deviceSafe(u uplink) {
	if inc := s.alarmIncident(u.device); inc != nil && !inc.Safe {
		s.announceSafe(inc, s.say(policy.MsgBeaconOK, s.holes(inc)))
		s.record(event.Safe{Who: inc.who(), Incident: inc.Number, Told: inc.responders()})
	}
	s.watchSafety(u.node, policy.SafetyOK)
}

// alarmIncident returns, for editing, the incident of a device's last alarm if it is open.
func (s *step) alarmIncident(d *Device) *Incident {
	if made := d.latest(d.Alarm); made != nil && made.Cause != causeReport {
		return s.incidents.edit(made.Incident)
	}
	return nil
}

func (s *step) watchSafety(node *Node, now policy.Safety) {
	s.eachWatch(node, func(t *policy.Trigger, w *Watch) {
		if slices.Contains(t.Safety, now) {
			s.fire(node, t, w, occasion{text: string(now)})
		}
	}, policy.OnBeacon)
}

// noteActivity puts off the triggers for a wearer who is still, if they have stirred.
func (s *step) noteActivity(u uplink, at event.Tick) {
	if last := u.device.ActiveAt; last != nil && at.Sub(*last) < transitSlack {
		return
	}
	u.device.ActiveAt = &at
	s.eachWatch(u.node, func(t *policy.Trigger, w *Watch) {
		s.setDue(u.node, w, max(w.Due, at.Add(t.After), s.now))
	}, policy.OnStill)
}

func knownReadings(readings []*fieldpb.Reading) map[string]float64 {
	values := map[string]float64{}
	for _, r := range readings {
		if value := float64(r.GetValue()); slices.Contains(hal.Metrics, r.GetMetric()) && !math.IsNaN(value) && !math.IsInf(value, 0) {
			values[r.GetMetric()] = value
		}
	}
	return values
}

// track takes each fix of a batch in turn, so a fence that was crossed between two packets counts.
func (s *step) track(u uplink, batch *fieldpb.Location) {
	fixes, err := field.Unbatch(batch)
	if err != nil {
		s.nack(u, &fieldpb.Nack{Reason: fieldpb.Nack_UNSUPPORTED})
	}
	for _, p := range fixes {
		p.UncertaintyM = batch.GetKeyFrame().GetUncertaintyM()
		s.locateDevice(u, p)
	}
}

// fixOf returns nil for a position that is missing or is nowhere.
func (s *step) fixOf(p *fieldpb.Position) *Fix {
	lat, lon := field.Degrees(p)
	fix := &Fix{
		Point: geo.Point{Lat: lat, Lon: lon}, Uncertainty: cmp.Or(geo.Meters(p.GetUncertaintyM()), s.policy.Devices.GPSError),
		Source: FromGPS, HeardAt: s.now, AgeThen: wholeSeconds(p.GetAgeS()), AgeUnknown: p.GetAgeUnknown(),
	}
	if fix.Point == (geo.Point{}) || !fix.Valid() {
		return nil
	}
	return fix
}

// locateDevice does not let a fix that has waited in an outbox replace a newer one.
func (s *step) locateDevice(u uplink, p *fieldpb.Position) {
	fix := s.fixOf(p)
	if fix == nil {
		return
	}
	if have := u.node.Fix; have != nil {
		if age, known := s.Age(have, s.now); known && age+transitSlack < fix.AgeThen {
			return
		}
	}
	u.device.TrackedUntil = s.now.Add(s.policy.Position.GoodFor - fix.AgeThen)
	s.moveNode(u.node, fix)
	if inc := s.alarmIncident(u.device); inc != nil && inc.Caller != u.node.ID && s.relocate(inc, fix) {
		s.brief(inc)
	}
}
