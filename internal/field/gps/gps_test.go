package gps

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const track = `<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx><wpt lat="1" lon="1"/><trk><name>Caf` + "\xe9" + `</name><trkseg>
<trkpt lat="40.2835" lon="-74.7285"><time>2026-03-07T23:00:00Z</time><hdop>2</hdop></trkpt>
<trkpt lat="north" lon="1"/><trkpt lat="0" lon="0"/>
</trkseg></trk></gpx>`

func sentence(body string) string {
	var sum byte
	for _, b := range []byte(body) {
		sum ^= b
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

var (
	gga = sentence("GNGGA,230000.00,4017.0100,N,07443.7100,W,1,08,2.0,30.1,M,-34.0,M,,")
	rmc = sentence("GPRMC,230000.00,A,4017.0100,N,07443.7100,W,0.0,0.0,070326,,,A")
)

func TestEachFormatGivesTheSamePlace(t *testing.T) {
	const bare, timed = "40.28350,-74.72850 0 0001-01-01", "40.28350,-74.72850 10 2026-03-07"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ToValidUTF8(track, ""))
	for name, c := range map[string]struct{ text, want string }{
		"gpx":             {track, timed},
		"utf-16 gpx":      {wide, timed},
		"nmea":            {gga + rmc, timed},
		"noisy nmea":      {"\xb5\x62\x00" + strings.Repeat("\x01", 9000) + "\n" + gga + "\xb5\x00" + rmc, timed},
		"lines":           {"\xef\xbb\xbflat,lon\r40.2835, -74.7285", bare},
		"spreadsheet":     {`"40.2835";"-74.7285";`, bare},
		"broken sentence": {gga + rmc + ",2.0,30.1,\n", timed},
		"bad checksum":    {strings.Replace(gga, "4017", "4117", 1), "no position"},
		"no fix":          {sentence("GPRMC,230000,V,4017.01,N,07443.71,W,,,070326,,") + sentence("GPGGA,230000,4017.01,N,07443.71,W,0,00,,,M,,M,,"), "no position"},
		"empty":           {"", "no position"},
		"cut gpx":         {track[:120], "not whole GPX"},
	} {
		var got string
		err := Read(strings.NewReader(c.text), func(p Point) {
			got = fmt.Sprintf("%.5f,%.5f %v %s", p.Lat, p.Lon, p.Uncertainty, p.Time.Format(time.DateOnly))
		})
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestALineIsReadAsSoonAsItEnds(t *testing.T) {
	r, w := io.Pipe()
	go func() { _, _ = io.WriteString(w, "40.2835,-74.7285\n") }()
	if err := Read(r, func(Point) { w.Close() }); err != nil {
		t.Error(err)
	}
}

func TestOnlyATrustedClockOrALiveSourceGivesAnAge(t *testing.T) {
	taken := time.Date(2026, 3, 7, 23, 0, 0, 0, time.UTC)
	trusted, doubtful := hal.Reading{Wall: taken.Add(time.Hour), Trusted: true}, hal.Reading{}
	for i, c := range []struct{ got, want hal.Fix }{
		{Point{Time: taken}.Fix(trusted, true), hal.Fix{Age: time.Hour}},
		{Point{Time: taken}.Fix(doubtful, true), hal.Fix{}},
		{Point{Time: taken, Recorded: true}.Fix(doubtful, true), hal.Fix{AgeUnknown: true}},
		{Point{}.Fix(trusted, false), hal.Fix{AgeUnknown: true}},
	} {
		if c.got != c.want {
			t.Errorf("%d: got %+v, want %+v", i, c.got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(track)
	f.Add(gga + rmc + "40.1,-74.2\n")
	f.Fuzz(func(t *testing.T, text string) {
		_ = Read(strings.NewReader(text), func(p Point) {
			if !(p.Lat >= -90 && p.Lat <= 90 && p.Lon >= -180 && p.Lon <= 180 && p.Uncertainty >= 0) {
				t.Errorf("got %+v", p)
			}
		})
	})
}

func TestEndlessInputIsRefusedOrPassedOver(t *testing.T) {
	const fix = "40.2835,-74.7285\n"
	for _, c := range []struct{ text, want string }{
		{"<gpx>" + strings.Repeat("<a>", 1000), "nested more than 64 deep"},
		{`<gpx><trkpt lat="1" lon="1">` + strings.Repeat("<a>", 1000), "nested more than 64 deep"},
		{"<gpx" + strings.Repeat(` a=""`, 20_000), "more than 10000 attributes"},
		{strings.Repeat("9", 1<<20), "it holds no position"},
	} {
		if err := Read(strings.NewReader(c.text), func(Point) {}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40s: %v", c.text, err)
		}
	}
	var last Point
	if err := Read(strings.NewReader(strings.Repeat("9", 1<<20)+"\n"+fix), func(p Point) { last = p }); err != nil || last.Lat != 40.2835 {
		t.Errorf("after a long line came %+v, %v", last, err)
	}
}
