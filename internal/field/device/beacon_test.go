package device

import (
	"math"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

func TestAnSOSIsRepeatedUntilHeardAndNoOKOvertakesIt(t *testing.T) {
	r := newRig(t, Config{Beacon: time.Minute})
	alarm := r.id(r.SetSafety(r.now, sos))
	same(t, alarm, r.id(r.SetSafety(r.now, sos)))
	r.id(r.SetSafety(r.now, Safety{Status: fieldpb.Heartbeat_OK}))
	r.reboot(time.Hour)

	last := r.now
	for _, h := range r.run(time.Hour) {
		if beat := body[fieldpb.Heartbeat](r, h); ID(beat.GetAlarm()) != alarm || h.At-last > 30*time.Second {
			t.Fatalf("after %v it sent %v", h.At-last, beat)
		}
		last = h.At
	}
	r.acknowledge(alarm, fieldpb.Ack_STORED)
	same(t, &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_OK}, body[fieldpb.Heartbeat](r, r.run(time.Second)[0]))
}

func TestAnSOSAfterOneThatWasHeardIsANewCall(t *testing.T) {
	r := newRig(t, Config{})
	first := r.id(r.SetSafety(r.now, sos))
	r.acknowledge(first, fieldpb.Ack_ACCEPTED)
	second := r.id(r.SetSafety(r.now, sos))
	r.acknowledge(first, fieldpb.Ack_CLOSED)
	same(t, []any{true, "sos"}, []any{second != first, r.Status(r.now).Safety})
	r.acknowledge(second, fieldpb.Ack_CLOSED)
	same(t, "unknown", r.Status(r.now).Safety)
}

func TestCommandsAreObeyedOnceAndOutlastARestart(t *testing.T) {
	r := newRig(t, Config{Beacon: 5 * time.Minute, Sensors: []string{"gauge"}})
	faster := &fieldpb.Command{Id: 1, Action: fieldpb.Command_REPORT_FASTER, EveryS: 30, ForS: 590}
	r.say(fieldpb.Type_COMMAND, faster)
	got := r.run(299 * time.Second)
	same(t, &fieldpb.Ack{Id: 1, Stage: fieldpb.Ack_STORED}, body[fieldpb.Ack](r, got[0]))
	same(t, 1+10, len(got))

	r.restart()
	r.say(fieldpb.Type_COMMAND, faster) // our ACK was lost; the ten minutes do not begin again
	same(t, 30, r.Status(r.now).Beacon)
	same(t, fieldpb.Type_ACK, r.run(295 * time.Second)[0].Type)
	same(t, 300, r.Status(r.now).Beacon)

	wake := &fieldpb.Command{Id: 2, Action: fieldpb.Command_WAKE_SENSOR, Sensor: "gauge"}
	r.say(fieldpb.Type_COMMAND, wake)
	same(t, []string{"gauge"}, r.Woken())
	r.say(fieldpb.Type_COMMAND, wake)
	r.say(fieldpb.Type_COMMAND, &fieldpb.Command{Id: 3, Action: fieldpb.Command_WAKE_SENSOR, Sensor: "camera"})
	same(t, nil, r.Woken())
	same(t, "no sensor is called camera", body[fieldpb.Nack](r, r.run(time.Second)[1]).GetDetail())
}

func TestARestartDoesNotSlowAHurriedDevice(t *testing.T) {
	r := newRig(t, Config{Beacon: 24 * time.Hour})
	r.say(fieldpb.Type_COMMAND, &fieldpb.Command{Id: 1, Action: fieldpb.Command_REPORT_FASTER, EveryS: 30, ForS: 600})
	r.restart()
	same(t, 10, len(r.run(5*time.Minute)))
}

func TestStandingBySilencesOnlyWhatIsRoutine(t *testing.T) {
	r := newRig(t, Config{Beacon: time.Minute})
	r.say(fieldpb.Type_COMMAND, &fieldpb.Command{Id: 1, Action: fieldpb.Command_STAND_BY, ForS: 3600})
	same(t, []fieldpb.Type{fieldpb.Type_ACK}, types(r.run(30*time.Minute)))

	alarm := r.id(r.SetSafety(r.now, Safety{Fall: true}))
	same(t, fieldpb.Priority_CRITICAL, r.run(0)[0].Priority)
	r.acknowledge(alarm, fieldpb.Ack_ACCEPTED)
	if tracked := r.run(10 * time.Minute); len(tracked) < 10 {
		t.Errorf("someone who fell sent %d beacons in ten minutes", len(tracked))
	}
	r.acknowledge(alarm, fieldpb.Ack_CLOSED)
	same(t, nil, r.run(19*time.Minute))
	same(t, 4, len(r.run(4*time.Minute)))
}

// walk moves north at a fix a second, and returns what was sent meanwhile.
func (r *rig) walk(seconds int) (got []heard) {
	for range seconds {
		r.must(r.Move(r.now, hal.Fix{Lat: barn.Lat + r.now.Seconds()*2e-5, Lon: barn.Lon}))
		got = append(got, r.run(time.Second)...)
	}
	return got
}

func TestATrackGoesInBatchesBetweenHeartbeats(t *testing.T) {
	r := newRig(t, Config{Beacon: 5 * time.Minute})
	got := r.walk(3600)[1:]
	for i, h := range got {
		if i > 0 && h.Type == got[i-1].Type {
			t.Fatalf("it sent %v", types(got))
		}
		if h.Type != fieldpb.Type_LOCATION {
			same(t, true, body[fieldpb.Heartbeat](r, h).GetIdleS() <= 5)
			continue
		}
		fixes, err := field.Unbatch(body[fieldpb.Location](r, h))
		r.must(err)
		same(t, true, len(fixes) >= maxTrack/2 && fixes[len(fixes)-1].GetAgeS() <= 1)
		for _, f := range fixes {
			lat, _ := field.Degrees(f)
			if off := (lat-barn.Lat)/2e-5 - (h.At.Seconds() - float64(f.GetAgeS())); math.Abs(off) > 2 {
				t.Fatalf("a fix is %.1f s of walking off", off)
			}
		}
	}
}

func TestCoarseningHidesRoutineBeaconsAndNoCallForHelp(t *testing.T) {
	r := newRig(t, Config{Beacon: time.Minute, Coarsen: 2000})
	places := map[int32]bool{}
	got := r.walk(600)
	for _, h := range got {
		same(t, fieldpb.Type_HEARTBEAT, h.Type)
		places[body[fieldpb.Heartbeat](r, h).GetPosition().GetLatE7()] = true
	}
	if len(got) != 10 || len(places) > 2 {
		t.Errorf("%d beacons along 1.3 km show %d places", len(got), len(places))
	}
	r.must(r.Move(r.now, barn))
	r.id(r.SetSafety(r.now, sos))
	same(t, 402835000, body[fieldpb.Heartbeat](r, r.run(time.Second)[0]).GetPosition().GetLatE7())
}

func TestEveryReadingIsSentOnce(t *testing.T) {
	r := newRig(t, Config{Beacon: time.Minute})
	vitals := Vitals{Battery: new(55), Readings: map[string]float64{}}
	for _, metric := range hal.Metrics {
		vitals.Readings[metric] = 1.5
	}
	r.must(r.Sense(vitals))
	readings := 0
	for _, h := range r.run(10 * time.Minute) {
		beat := body[fieldpb.Heartbeat](r, h)
		same(t, 55, beat.GetBatteryPercent())
		readings += len(beat.GetReadings())
	}
	same(t, len(hal.Metrics), readings)
}

func TestABeaconThatWaitsCarriesTheLatestPositionAfterARestart(t *testing.T) {
	r := newRig(t, Config{})
	first := r.id(r.Beacon(r.now))
	r.must(r.Move(r.now, barn))
	same(t, first, r.id(r.Beacon(r.now)))
	r.restart()
	same(t, 402835000, body[fieldpb.Heartbeat](r, r.run(0)[0]).GetPosition().GetLatE7())
}

func TestAnUnansweredHelpNeverRests(t *testing.T) {
	r := newRig(t, Config{})
	r.id(r.SetSafety(r.now, Safety{Status: fieldpb.Heartbeat_HELP}))
	r.run(time.Hour)
	if tries := len(r.run(time.Hour)); tries < 60 {
		t.Errorf("in its second hour it was sent %d times", tries)
	}
}
