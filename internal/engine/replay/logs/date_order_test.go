package logs

import (
	"strings"
	"testing"
	"time"
)

func dated(dates ...string) string {
	return "time,kind\n" + strings.Join(dates, " 10:00,fire\n") + " 10:00,fire\n"
}

func TestALaterRowShowsTheOrderOfDayAndMonth(t *testing.T) {
	for proof, want := range map[string]time.Month{"01/13/2026": time.January, "13/01/2026": time.February} {
		got := read(t, dated(append(strings.Fields(strings.Repeat("01/02/2026 ", 3000)), proof)...), township())
		if first := got.events[0].Time; first.Month() != want || len(got.events) != 3001 {
			t.Errorf("with %s, the first of %d calls is at %v", proof, len(got.events), first)
		}
		got.wantNote(t, proof+` 10:00" on line 3002`)
	}
}

func TestAnOrderThatCannotBeKnownIsNotGuessed(t *testing.T) {
	wantRefusal(t, dated("01/01/2026", "01/02/2026", "03/04/2026"), township(), `"01/02/2026 10:00" on line 3`, "--date-order")
	wantRefusal(t, dated("01/13/2026", "13/01/2026"), township(), "disagree", "line 2", "line 3", "--date-order")
}

func TestTheSearchForTheOrderIsBounded(t *testing.T) {
	file := dated(append(strings.Fields(strings.Repeat("1/2/26 ", maxRowsAhead+1)), "1/13/26")...)
	wantRefusal(t, file, township(), "line 2", "--date-order")
}

func TestAGivenOrderIsObeyed(t *testing.T) {
	o := township()
	o.DateOrder = "DMY"
	got := read(t, dated("01/02/2026", "01/13/2026", "2026-03-04"), o)
	if a, b := got.events[0].Time, got.events[1].Time; a.Month() != time.February || b.Month() != time.March {
		t.Errorf("got %v and %v", a, b)
	}
	got.wantBad(t, BadLine{3, "does not exist as day/month/year"})

	o.DateOrder = "us"
	wantRefusal(t, dated("01/02/2026"), o, "mdy", "dmy")
}
