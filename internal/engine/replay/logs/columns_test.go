package logs

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var guesses = []struct{ name, file, want string }{
	{
		"usual names", "lat,lng,desc,zip,title,timeStamp\n40.1,-75.1,MAIN ST,39090.0,Fire: BARN,2016-04-06 13:37:01",
		"time=timeStamp,kind=title,lat=lat,lon=lng,text=desc",
	},
	{
		"the earliest of many times", "Closed Date,Dispatch DateTime,ReceivedDtTm,Call Date,Nature\n2016-04-07,2016-04-06 13:39,2016-04-06 13:37,2016-04-06,Fire",
		"time=ReceivedDtTm,kind=Nature",
	},
	{
		"date and time apart", "Response Time,Cleared Time,Date,Time In,Type\n12,14:50,2016-04-06,13:37,Fire",
		`"time=Time In,date=Date,kind=Type"`,
	},
	{"the column with the kinds in it", "Date,Call Type,Agency\n2016-04-06,Fall,EMS", "date=Date,kind=Agency"},
	{"degrees before feet", "time,type,X,Y,GPS_Lat,GPS_Long\n2016-04-06 13:37,Fire,431000,529000,40.1,-75.1", "time=time,kind=type,lat=GPS_Lat,lon=GPS_Long"},
	{"foreign names", "Nr;Einsatzbeginn;Stichwort\n45001;16.04.2016 13:37;Brand", "time=Einsatzbeginn"},
	{"awkward names", "\"Time, local\",type,type\n2016-04-06 13:37,7,Fire", "time=1,kind=3"},
	{"no header", "7,2016-04-06 13:37,Fire\n8,2016-04-06 13:38,EMS", "time=2"},
}

func TestColumnsAreGuessedInAFormThatCanBePasted(t *testing.T) {
	for _, c := range guesses {
		t.Run(c.name, func(t *testing.T) {
			l, err := Open(strings.NewReader(c.file), township())
			if err != nil {
				t.Fatal(err)
			}
			_, flag, _ := strings.Cut(l.Notes()[0], "--columns ")
			if flag != c.want {
				t.Fatalf("got %s, want %s", flag, c.want)
			}
			pasted := township()
			pasted.Columns = map[string]string{}
			for pair := range strings.SplitSeq(strings.Trim(flag, `"`), ",") {
				key, name, _ := strings.Cut(pair, "=")
				pasted.Columns[key] = name
			}
			if diff := cmp.Diff(read(t, c.file, township()).events, read(t, c.file, pasted).events); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestColumnsOverrideTheGuessKeyByKey(t *testing.T) {
	o := township()
	o.Columns = map[string]string{"Kind": "UNIT  sent", "lat": "5", "lon": "4", "text": ""}
	got := read(t, "time,type,Unit Sent,lat,lon,notes\n2016-04-06 13:37,Fire,EMS 4,-75.1,40.1,private", o)
	if call := got.events[0].Call; call.Kind != "ems" || call.Text != "EMS 4" || call.Position.Lat != 40.1 {
		t.Errorf("got %+v at %v", call, call.Position)
	}
}

func TestAWrongColumnIsRefusedWithTheChoices(t *testing.T) {
	const file = "time,what\n2016-04-06 13:37,Fire"
	with := func(key, name string) Options {
		o := township()
		o.Columns = map[string]string{key: name}
		return o
	}
	wantRefusal(t, file, with("when", "time"), `"when"`, "time, date, kind, lat, lon, text")
	wantRefusal(t, file, with("kind", "type"), "kind=type", `1 "time", 2 "what"`)
	wantRefusal(t, file, with("kind", "3"), "kind=3", `2 "what"`)
	wantRefusal(t, file, with("lat", "2"), "lat=NAME,lon=NAME")
	wantRefusal(t, "id,what\n7,Fire", township(), "--columns time=NAME", `1 "id"`)
}

func TestMissingColumnsAreNoted(t *testing.T) {
	got := read(t, "date,what\n2016-04-06,Fire", township())
	got.wantNote(t, "every call is help")
	got.wantNote(t, "No columns give a position")
	got.wantNote(t, "no time of day in 1 row")
}
