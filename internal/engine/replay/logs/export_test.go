package logs

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var (
	noon = time.Date(2026, 2, 26, 12, 0, 0, 0, time.UTC)

	dispatched = event.Dispatched{Who: event.Who{Sender: 0xa1, Phone: "Zoë"}, Incident: 1, Kind: "fire", Paged: []string{"engine"}}
	delivered  = event.Delivery{To: 0xb2, Purpose: event.ForPage, Stage: hal.Delivered, Incident: 1}
	failed     = event.Delivery{To: 0xb3, Purpose: event.ForPage, Stage: hal.Failed, Incident: 1}
	responded  = event.Responded{Incident: 1, Responder: "engine", Progress: "accepted"}
	told       = event.Told{Incident: 1, Responder: "engine", Message: "get out"}
	restricted = event.Restricted{Who: event.Who{Sender: 0xa1}, LockedBy: 0xb2, Incident: 1}
	closed     = event.Closed{Incident: 1, Responder: "engine"}
)

func textAt(second int, body string) event.Input {
	since := time.Duration(second) * time.Second
	return event.Input{Time: noon.Add(since), At: event.Tick(since), Text: &hal.Text{Header: hal.Header{From: 0xa1}, Body: body}}
}

// journal writes inputs, records and gaps as the gateway does, each with its line end.
func journal(t testing.TB, items ...any) (lines []string) {
	t.Helper()
	var chain audit.Head
	entry := audit.Entry{Revision: "0123456789ab"}
	for _, item := range items {
		switch item := item.(type) {
		case event.Input:
			entry.Type, entry.Time = audit.TypeInput, item.Time
		case event.Record:
			entry.Type = event.TypeOf(item)
		case audit.Gap:
			entry.Type, entry.Time = audit.TypeGap, entry.Time.Add(time.Second)
		}
		entry.Fields = item
		text, err := chain.Append(entry)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, string(text)+"\n")
	}
	return lines
}

func oneFire(t testing.TB) []string {
	return journal(t,
		textAt(0, "!fire"), event.Received{Message: "!fire"}, dispatched,
		textAt(5, "smoke"), delivered, failed,
		event.Delivery{Purpose: event.ForPage, Stage: "relayed", Detail: "not delivered yet"},
		event.Delivery{Purpose: event.ForStatus, Stage: hal.Delivered, Detail: "page"},
		textAt(9, "thanks"), responded, told, restricted, closed)
}

func oneFireEvents() []*Event {
	at := func(line int, in event.Input, records ...event.Record) *Event {
		return &Event{Line: line, Time: in.Time, Input: in, Records: records}
	}
	return []*Event{
		at(1, textAt(0, "!fire"), dispatched),
		at(4, textAt(5, "smoke"), delivered, failed),
		at(9, textAt(9, "thanks"), responded, told, restricted, closed),
	}
}

func TestEachInputComesWithTheRecordsThatAReplayNeeds(t *testing.T) {
	got := read(t, strings.Join(oneFire(t), ""), township())
	if diff := cmp.Diff(oneFireEvents(), got.events); diff != "" {
		t.Error(diff)
	}
	if got.wantBad(t); got.Format() != Tocsin || len(got.Notes()) > 0 {
		t.Errorf("read as %s, with notes %q", got.Format(), got.Notes())
	}
}

func TestAnExportWithSortedKeysAndSpacesReadsTheSame(t *testing.T) {
	var file strings.Builder
	for _, text := range oneFire(t) {
		var members map[string]json.RawMessage
		if err := json.Unmarshal([]byte(text), &members); err != nil {
			t.Fatal(err)
		}
		sorted, _ := json.MarshalIndent(members, "", " ")
		file.WriteString(strings.ReplaceAll(string(sorted), "\n", "") + "\r\n")
	}
	if diff := cmp.Diff(oneFireEvents(), read(t, file.String(), township()).events); diff != "" {
		t.Error(diff)
	}
}

func TestAnExportMayStartInTheMiddleOfALine(t *testing.T) {
	got := read(t, strings.Join(oneFire(t), "")[40:], township())
	if diff := cmp.Diff(oneFireEvents()[1:], got.events); diff != "" {
		t.Error(diff)
	}
	got.wantBad(t, BadLine{1, "cut short"})
	got.wantNote(t, "lacks the input that led to 1 record (line 3)")
}

func TestRecordsOfALostInputAreNotGivenToTheOneBefore(t *testing.T) {
	for name, damage := range map[string]func(string) string{
		"cut short":   func(text string) string { return text[:90] + "\n" },
		"wrong value": func(text string) string { return strings.Replace(text, `"smoke"`, "7", 1) },
		"removed":     func(string) string { return "\n" },
	} {
		lines := oneFire(t)
		lines[3] = damage(lines[3])
		got, want := read(t, strings.Join(lines, ""), township()), oneFireEvents()
		if diff := cmp.Diff([]*Event{want[0], want[2]}, got.events); diff != "" {
			t.Error(name, diff)
		}
		got.wantNote(t, "2 records (the first at line 5)")
	}
}

func TestAnInputKeepsItsRecordsWhenAnotherOfThemIsLost(t *testing.T) {
	lines := oneFire(t)
	lines[1] = "\n"
	got := read(t, strings.Join(lines, ""), township())
	if diff := cmp.Diff(oneFireEvents(), got.events); diff != "" {
		t.Error(diff)
	}
	got.wantNote(t, "missing or out of order in 1 place (line 3)")
}

func TestGapsAreNoted(t *testing.T) {
	lines := journal(t, textAt(0, "a"), audit.Gap{Lost: 40}, dispatched, audit.Gap{Lost: 2}, textAt(9, "b"))
	got := read(t, strings.Join(lines, ""), township())
	got.wantNote(t, "2 gaps (the first at line 2) where a failing disk lost 42 lines")
	if len(got.events) != 2 || len(got.events[0].Records) != 0 {
		t.Errorf("got %+v", got.events)
	}
}

func TestALineMayBeAsLongAsTheLimitAndNoLonger(t *testing.T) {
	room := audit.MaxLine + len("\n") - len(journal(t, textAt(1, ""))[0])
	lines := journal(t, textAt(1, strings.Repeat("x", room)), textAt(2, strings.Repeat("x", room+1)), textAt(3, "c"))
	got := read(t, strings.Join(lines, ""), township())
	got.wantBad(t, BadLine{2, "longer than the limit of 4 MiB"})
	if len(got.events) != 2 || len(got.events[0].Input.Text.Body) != room || got.events[1].Line != 3 {
		t.Errorf("got %d events", len(got.events))
	}
}
