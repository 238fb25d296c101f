package logs

import (
	"testing"
	"time"
)

func TestTheUsualSpellingsOfATimeAgree(t *testing.T) {
	want := time.Date(2016, 4, 26, 13, 37, 0, 0, newYork)
	for _, cell := range []string{
		"2016-04-26 13:37:00", "2016-04-26T13:37", "2016-04-26T17:37:00Z", "2016-04-26T13:37:00.000-04:00",
		"2016-04-26 23:07:00 +0530", "2016-04-26 17:37:00+00", "2016-04-26 17:37 UTC", "2016-04-26 13:37 EDT",
		"2016/4/26 13:37", "2016-04-26 @ 13:37:00", "20160426T133700", "20160426T173700Z", "201604261337",
		"4/26/2016 1:37 PM", "04/26/16 01:37:00 p.m.", "4/26/2016 1:37\u202fPM", "26/04/2016 13:37", "26.04.16 13:37", "26-04-2016, 13:37",
		"26-APR-16 13:37", "26APR2016 13:37", "April 26th, 2016 at 1:37pm", "2016 Apr 26 01:37:00 PM",
		"Tue, 26 Apr 2016 13:37:00 -0400", "Tue Apr 26 13:37:00 EDT 2016", "13:37 26/4/2016",
		"1461692220", "1461692220.0", "1461692220000", "42486.567361111", "42486,567361111",
	} {
		if got := read(t, "time;kind\n"+cell+";fire", township()).events[0].Time; !got.Equal(want) || got.Location() != newYork {
			t.Errorf("%q is %v", cell, got)
		}
	}
}

func TestATimeOfDayJoinsItsDate(t *testing.T) {
	for cell, want := range map[string]string{
		"13:37": "13:37:00", "1:37:09 PM": "13:37:09", "12:05 AM": "00:05:00", "12:05 PM": "12:05:00",
		"1337": "13:37:00", "937": "09:37:00", "133709": "13:37:09", "0.5": "12:00:00", "12/30/1899 13:37": "13:37:00",
	} {
		got := read(t, "Date,Time,Type\n2016-04-26 00:00:00,"+cell+",fire", township()).events[0].Time
		if got.Format(time.DateTime) != "2016-04-26 "+want {
			t.Errorf("%q is %v", cell, got)
		}
	}
}

func TestATimeThatIsInDoubtIsABadLine(t *testing.T) {
	for cell, reason := range map[string]string{
		"2016-02-30 10:00": "cannot be read", "2016-04-26 25:00": "cannot be read", "4/26/2016 13:37 AM": "cannot be read",
		"1900-01-01 00:00:00": "cannot be read", "1.46169E+09": "cannot be read", "April 2016": "cannot be read",
		"2016-04-26 13:37 sharp": "cannot be read", "2016-04-26 13:37 PDT": "marked PDT", "13:37": "date=NAME", "NULL": "no date",
	} {
		read(t, "time,kind\n2016-04-26 13:37,fire\n"+cell+",fire", township()).wantBad(t, BadLine{3, reason})
	}
}

func TestTheHoursAroundAChangeOfTheClocks(t *testing.T) {
	for cell, want := range map[string]string{
		"2026-11-01 01:30": "05:30", "2026-11-01 01:30 EST": "06:30", "2026-11-01 02:30": "07:30",
		"2026-03-08 01:30": "06:30", "2026-03-08 02:30": "07:30", "2026-03-08 03:30": "07:30",
	} {
		if got := read(t, "time,kind\n"+cell+",fire", township()).events[0].Time.UTC(); got.Format("15:04") != want {
			t.Errorf("%q is %v", cell, got)
		}
	}
}
