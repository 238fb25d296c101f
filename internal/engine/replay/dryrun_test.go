package replay

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// evening is three calls under the plain policy: a fire in the north, a fire in
// the south, and a medical call that takes three minutes to be accepted.
func evening(t *testing.T) []byte {
	var log bytes.Buffer
	r := record(t, compile(t, crew), &log)
	for i, lat := range []float64{40.3, 40.1} {
		caller := 0x11 + hal.NodeID(i)
		r.place(caller, lat)
		r.text(caller, "!fire barn")
		r.wait(40 * time.Second)
		r.text(1, "!ack")
		r.text(1, "!tell stay back")
		r.wait(20 * time.Minute)
		r.text(1, fmt.Sprint("!close ", i+1))
		r.wait(time.Hour)
	}
	r.text(0x13, "!911")
	r.wait(100 * time.Second)
	r.text(0x13, "2")
	r.wait(3 * time.Minute)
	r.text(3, "!ack 3")
	r.wait(time.Hour)
	return log.Bytes()
}

func loads(r *Report) (list []string) {
	for _, tally := range r.Load {
		list = append(list, fmt.Sprint(tally.Label, " ", tally.Old, "→", tally.New))
	}
	return list
}

func TestTheSamePolicyRepeatsWhatHappened(t *testing.T) {
	log, p := evening(t), compile(t, crew)
	r := DryRun{Old: p, New: compile(t, strings.ReplaceAll(crew, `"engine"`, `"renamed"`))}.on(t, log)
	sent := 0
	for line := range bytes.Lines(log) {
		if bytes.HasPrefix(line, []byte(`{"type":"tx"`)) && bytes.Contains(line, []byte(`"text"`)) {
			sent++
		}
	}
	if r.Incidents != 3 || r.Changed != 0 || r.Messages != (Tally{Old: sent, New: sent}) || r.Events != bytes.Count(log, []byte(`{"type":"input"`)) {
		t.Errorf("%d texts were sent, and the report is %+v", sent, r)
	}
	if diff := cmp.Diff([]string{"renamed 3→3", "medic 1→1", "patrol 1→1"}, loads(r)); diff != "" {
		t.Error(diff)
	}
}

func TestAResponderWhoLosesACallThatTheyTookIsFlagged(t *testing.T) {
	r := DryRun{Old: compile(t, crew), New: compile(t, northAtNight)}.on(t, evening(t))
	if r.Incidents != 3 || r.Changed != 1 || r.Flagged != 1 {
		t.Fatalf("%+v", r)
	}
	c := r.Changes[0]
	got := fmt.Sprint(c.Gained, c.Lost, c.New.Rules[0].Label, " ", c.New.Rules[0].Source, c.New.Then, c.Flags, c.Unknown)
	want := "[patrol] [engine]north_at_night town.hcl:19 [] [engine, who took the call, is not paged, instead of at once.]" +
		"Would patrol have accepted? In the log engine did, after 40 s. The replay assumes that patrol is as quick."
	if got != want || !strings.Contains(r.Unknown[0], "Nobody can know") {
		t.Errorf("got  %s\nwant %s\n%s", got, want, r.Unknown)
	}
}

func TestAnEscalationChangesOnlyIncidentsThatWaitedForIt(t *testing.T) {
	r := DryRun{Old: compile(t, crew), New: compile(t, crew+`dispatch { escalate_after = "150s" }`)}.on(t, evening(t))
	want := []string{"patrol, who took the call, is paged after 2 min 30 s, instead of after 2 min.", "engine is paged after 2 min 30 s, instead of after 2 min."}
	if r.Changed != 1 || r.Changes[0].Kind != "ems" || !slices.Equal(r.Changes[0].Flags, want) {
		t.Errorf("%+v", r.Changes)
	}
}

func TestIncidentsThatOnlyOnePolicyOpens(t *testing.T) {
	var log bytes.Buffer
	r := record(t, compile(t, crew+`command "flood" {}`), &log)
	r.place(0x11, 40.1)
	r.place(0x11, 40.3)
	r.wait(time.Hour)
	r.text(0x12, "!ems")
	r.wait(10 * time.Second)
	r.text(2, "!ack 1") // is #2 under the new policy
	r.wait(time.Hour)
	r.hear(hal.Text{Header: r.header(0x13), Body: "!flood"})
	r.text(1, "!close 2")
	r.wait(30 * 24 * time.Hour)
	r.place(0x11, 40.3)

	report := DryRun{Old: r.policy, New: compile(t, crew+`
trigger "trespass" {
  on    = "enter"
  fence = geofence.north
  open {
    kind = "police"
    text = "{name} went in"
  }
}`)}.on(t, log.Bytes())
	if report.Incidents != 3 || report.Changed != 2 || report.Flagged != 1 || report.Triggers[0] != (Tally{Label: "trespass", New: 1}) {
		t.Fatalf("%+v", report)
	}
	if added := report.Changes[0]; added.Old != nil || !strings.Contains(added.Unknown, "no such incident") || report.Messages.New > 20 {
		t.Errorf("%+v, with %d texts", added, report.Messages.New)
	}
	if lost := report.Changes[1]; lost.New != nil || lost.Flags[0] != "NOBODY is paged for this FLOOD call." {
		t.Errorf("%+v", lost)
	}
}

func TestAPageFailsWhereItDidInTheLog(t *testing.T) {
	var log bytes.Buffer
	r := record(t, compile(t, crew), &log)
	r.dead[1] = true
	r.text(0x11, "!fire")
	r.wait(20 * time.Second)
	r.text(2, "!ack")

	report := DryRun{Old: r.policy, New: compile(t, crew+`
route "fire" {
  page = [role.fire]
  escalate {
    after = "10m"
    page  = [responder.medic]
  }
}`)}.on(t, log.Bytes())
	if report.Changed != 1 || !slices.Equal(report.Changes[0].Lost, []string{"patrol"}) {
		t.Errorf("%+v", report.Changes)
	}
}

func TestSinceAndUntilBoundWhatCounts(t *testing.T) {
	d := DryRun{Old: compile(t, crew), New: compile(t, northAtNight), Since: night.Add(time.Minute), Until: night.Add(2 * time.Hour)}
	if r := d.on(t, evening(t)); r.Incidents != 1 || r.Changed != 0 || r.Log.First.Before(d.Since) || !r.Log.Last.Before(d.Until) {
		t.Errorf("%+v", r)
	}
}

func TestTheOperatorsLog(t *testing.T) {
	rx := func(ts, message string) string {
		return fmt.Sprintf(`{"type":"rx","sender":"!00000011","phone":"Birch ","message":%q,"ts":"2026-02-26T%s"}`+"\n", message, ts)
	}
	dispatch := func(ts, position string) string {
		return fmt.Sprintf(`{"type":"sos_dispatch","sender":"!00000011","phone":"Birch ","trigger":"!fire","context":"",%s,"routed_to":"!00000001","ts":"2026-02-26T%s"}`+"\n", position, ts)
	}
	// 1 km inside the fence, a sharp position is certain.
	log := rx("12:00:00", "!fire") + dispatch("12:00:08", `"gps_lat":40.21,"gps_lon":-75.3`) + rx("12:01:00", "!safe") +
		rx("22:30:00", "!fire") + dispatch("22:30:08", `"gps_lat":40.21,"gps_lon":-75.3`) + rx("22:31:00", "yes") +
		"not JSON\n" + rx("23:50:00", "!911")
	r := DryRun{Old: compile(t, crew), New: compile(t, northAtNight)}.on(t, []byte(log))
	if r.Incidents != 3 || r.Changed != 1 || r.Log.Bad != 1 || r.Log.BadLines[0].Line != 7 {
		t.Fatalf("%+v", r)
	}
	if c := r.Changes[0]; c.Line != 4 || c.Time.Hour() != 22 || !slices.Equal(c.New.Page, []string{"patrol"}) {
		t.Errorf("%+v", c)
	}
}
