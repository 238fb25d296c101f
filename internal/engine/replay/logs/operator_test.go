package logs

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const ann, bob = "!000000a1", "!000000b2"

func rx(ts, sender, phone, message string) string {
	return fmt.Sprintf(`{"type": "rx", "sender": %q, "phone": %q, "message": %q, "ts": "2026-%s"}`+"\n", sender, phone, message, ts)
}

func gps(kind, ts, sender, lat string) string {
	lon := "-74.7"
	if lat == "null" {
		lon = lat
	}
	return fmt.Sprintf(`{"type": %q, "sender": %q, "gps_lat": %s, "gps_lon": %s, "ts": "2026-%s"}`+"\n", kind, sender, lat, lon, ts)
}

func other(kind, ts string) string {
	return fmt.Sprintf(`{"type": %q, "ts": "2026-%s"}`+"\n", kind, ts)
}

func (r reading) wantInputs(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, e := range r.events {
		switch in, at := e.Input, time.Duration(e.Input.At); {
		case in.NodeInfo != nil:
			got = append(got, fmt.Sprintf("%v %s is %s", at, in.NodeInfo.Node, in.NodeInfo.LongName))
		case in.Position != nil:
			got = append(got, fmt.Sprintf("%v %s at %v", at, in.Position.From, in.Position.Fix.Lat))
		default:
			got = append(got, fmt.Sprintf("%v %s", at, in.Text.Body))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAnOperatorCallBecomesANameAPositionAndADirectText(t *testing.T) {
	got := read(t, other("system", "02-26T23:00:00")+rx("02-26T23:01:20", ann, "Ann ", "!fire")+gps("sos_dispatch", "02-26T23:01:36", ann, "40.3"), township())
	when, from := time.Date(2026, 2, 26, 23, 1, 20, 0, newYork), hal.Header{From: 0xa1}
	var want []*Event
	for _, in := range []event.Input{
		{NodeInfo: &hal.NodeInfo{Node: 0xa1, LongName: "Ann"}},
		{Position: &hal.Position{Header: from, Fix: hal.Fix{Lat: 40.3, Lon: -74.7}}},
		{Text: &hal.Text{Header: from, Body: "!fire", Direct: true}},
	} {
		in.Time, in.At = when, event.Tick(80*time.Second)
		want = append(want, &Event{Line: 2, Time: when, Input: in})
	}
	if diff := cmp.Diff(want, got.events); diff != "" || got.Format() != Operator {
		t.Error(got.Format(), diff)
	}
	got.wantBad(t)
}

func TestANameIsReportedWhenItIsNewOrChanged(t *testing.T) {
	read(t, rx("02-26T10:00:00", ann, "Ann", "a")+rx("02-26T10:00:01", ann, "Ann", "b")+rx("02-26T10:00:02", ann, "Annie", "c"), township()).
		wantInputs(t, "0s "+ann+" is Ann", "0s a", "1s b", "2s "+ann+" is Annie", "2s c")
}

func TestAPositionGoesBeforeTheTextThatCausedItsDispatch(t *testing.T) {
	got := read(t, rx("02-26T10:00:00", ann, "", "hello")+
		rx("02-26T10:00:01", ann, "", "!FIRE barn")+
		rx("02-26T10:00:02", bob, "", "!911")+
		rx("02-26T10:00:03", ann, "", "hurry")+
		gps("sos_911_triggered", "02-26T10:00:05", bob, "null")+
		other("general_exchange", "02-26T10:00:06")+
		rx("02-26T10:00:10", bob, "", "2")+
		gps("sos_dispatch", "02-26T10:00:21", ann, "40.1")+
		gps("sos_dispatch", "02-26T10:00:25", bob, "40.2")+
		gps("sos_dispatch", "02-26T10:05:00", ann, "40.9"), township())
	got.wantInputs(t, "0s hello", "1s "+ann+" at 40.1", "1s !FIRE barn", "2s !911", "3s hurry", "10s "+bob+" at 40.2", "10s 2")
	got.wantNote(t, "1 dispatch line (line 10)")
}

func TestGatewayTimeFollowsTheRealHours(t *testing.T) {
	text := func(ts string) string { return rx(ts, ann, "", "x") }
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"summer time starts": {text("03-08T01:59:00") + text("03-08T03:01:00"), []string{"0s x", "2m0s x"}},
		"summer time ends": {
			text("11-01T01:50:00") + text("11-01T01:10:00") + text("11-01T01:55:00") + text("11-01T02:00:00"),
			[]string{"0s x", "20m0s x", "1h5m0s x", "1h10m0s x"},
		},
		"another line shows that it ended": {
			text("11-01T01:05:00") + other("system", "11-01T01:50:00") + text("11-01T01:10:00"), []string{"0s x", "1h5m0s x"},
		},
		"threads log out of turn in that hour": {
			text("11-01T01:30:05") + text("11-01T01:30:04") + text("11-01T01:30:06"), []string{"0s x", "0s x", "1s x"},
		},
	} {
		t.Run(name, func(t *testing.T) { read(t, c.file, township()).wantInputs(t, c.want...) })
	}
}

func TestAClockThatIsSetBackLosesNoLaterTime(t *testing.T) {
	got := read(t, rx("02-26T10:00:00", ann, "", "a")+rx("01-01T00:00:00", ann, "", "b")+rx("01-01T00:00:30", ann, "", "c"), township())
	got.wantInputs(t, "0s a", "0s b", "30s c")
	got.wantNote(t, "goes back in 1 place (line 2)")
}

func TestEveryTextComesOutOfALogWhoseClockStandsStill(t *testing.T) {
	if got := read(t, strings.Repeat(rx("02-26T10:00:00", ann, "", "a"), 3*maxHeld), township()); len(got.events) != 3*maxHeld {
		t.Errorf("got %d events", len(got.events))
	}
}

func TestOperatorLinesThatCannotBeReplayedAreNamed(t *testing.T) {
	got := read(t, `{"timestamp": "2026-02-01 10:00:00", "event": "RX", "sender_name": "Ann"}`+"\n"+
		rx("02-26T10:00:00", ann, "", "!ems")+
		gps("sos_dispatch", "02-26T10:00:08", ann, "540000")+
		rx("02-26T10:00:09", "Ann", "", "b")+
		rx("02-30T10:00:10", ann, "", "c")+
		other("weather", "02-26T10:00:11")+
		`{"type": "rx", "sender": "!000000a1", "ts": "2026-02-26T10:00:12"}`+"\n"+
		`{"type": "rx", "sen`, township())
	got.wantInputs(t, "0s !ems")
	got.wantBad(t, BadLine{1, "older log format"}, BadLine{3, "not in degrees"}, BadLine{4, "not a node id"},
		BadLine{5, "2026-02-30"}, BadLine{7, `no "message"`}, BadLine{8, "cut short"})
	got.wantNote(t, "1 line (line 6) of a type")
}
