package field_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

type point struct {
	Lat  float64   `xml:"lat,attr"`
	Lon  float64   `xml:"lon,attr"`
	Ele  float64   `xml:"ele"`
	Time time.Time `xml:"time"`
}

func (p point) metersTo(fix *fieldpb.Position) float64 {
	const radius, radian = 6_378_137, math.Pi / 180
	lat, lon := field.Degrees(fix)
	return radius * radian * math.Hypot(lat-p.Lat, (lon-p.Lon)*math.Cos(p.Lat*radian))
}

// A tally is what sending tracks in batches took.
type tally struct {
	fixes, payload, sealed int
	worst                  float64
}

// send batches a track in runs of at most size, each as if it left at the time of its last fix.
func (sum *tally) send(t *testing.T, track []point, size int) {
	d := newDevice(field.Counters{})
	for len(track) > 0 {
		run := track[:min(size, len(track))]
		var fixes []*fieldpb.Position
		for i, p := range run {
			fix := field.At(p.Lat, p.Lon)
			fix.AltitudeDm, fix.AgeS = new(int32(p.Ele*10)), uint32(10*(len(run)-1-i))
			if !p.Time.IsZero() {
				fix.AgeS = uint32(run[len(run)-1].Time.Sub(p.Time).Seconds())
			}
			fixes = append(fixes, fix)
		}
		batch, taken := field.Batch(fixes)
		m := must(field.NewMessage(fieldpb.Type_LOCATION, fieldpb.Priority_LOW, batch))
		sum.fixes, sum.payload, sum.sealed = sum.fixes+taken, sum.payload+len(m.Payload), sum.sealed+len(must(d.Seal(0, m)))

		var received fieldpb.Location
		if err := proto.Unmarshal(m.Payload, &received); err != nil {
			t.Fatal(err)
		}
		got := must(field.Unbatch(&received))
		for i := range taken {
			if sum.worst = max(sum.worst, track[i].metersTo(got[i])); got[i].GetAgeS() != fixes[i].GetAgeS() {
				t.Fatalf("an age of %d s came as %d", fixes[i].GetAgeS(), got[i].GetAgeS())
			}
		}
		track = track[taken:]
	}
}

func TestRealTracksTakeAtMostFiveBytesAFix(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/data/gpx/*.gpx")
	if len(paths) == 0 {
		t.Skip("the tracks in ../shared/data/gpx are not here")
	}
	for _, path := range paths {
		var file struct {
			Segments []struct {
				Points []point `xml:"trkpt"`
			} `xml:"trk>trkseg"`
		}
		if err := xml.Unmarshal(must(os.ReadFile(path)), &file); err != nil {
			t.Fatal(err)
		}
		for _, size := range []int{10, 60} {
			var sum tally
			for _, segment := range file.Segments {
				sum.send(t, segment.Points, size)
			}
			payload, sealed := float64(sum.payload)/float64(sum.fixes), float64(sum.sealed)/float64(sum.fixes)
			t.Logf("%s, %d fixes, up to %d a batch: %.2f bytes each, %.2f sealed, at worst %.2f m off", filepath.Base(path), sum.fixes, size, payload, sealed, sum.worst)
			if sum.fixes < 100 || sum.worst > 1.5 || (size == 60 && sealed > 5) {
				t.Error("that misses the target")
			}
		}
	}
}

func TestABatchIsTrueAnywhereOnEarth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, start := range []point{{}, {Lat: 89.99}, {Lat: -33, Lon: 179.999}, {Lat: 40, Lon: -74}} {
		var track []point
		for range 300 {
			reach := math.Pow(10, -5+3*random.Float64())
			start.Lat = min(90, start.Lat+reach*random.NormFloat64())
			start.Lon = math.Remainder(start.Lon+reach*random.NormFloat64(), 360)
			track = append(track, start)
		}
		var sum tally
		if sum.send(t, track, 60); sum.worst > 1.43 || sum.fixes != len(track) {
			t.Errorf("near %v: %+v", start, sum)
		}
	}
}

func TestAPositionIsAThirdOfItsJSON(t *testing.T) {
	const printed = `{
  "deviceId": 12345678,
  "latitude": 52.520008,
  "longitude": 13.404954,
  "altitude": 34.5,
  "timestamp": 1699876543210,
  "priority": 1
}`
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(printed)); err != nil {
		t.Fatal(err)
	}
	fix := field.At(52.520008, 13.404954)
	fix.AltitudeDm, fix.Time = new(int32(345)), 1699876543
	m := must(field.NewMessage(fieldpb.Type_LOCATION, fieldpb.Priority_HIGH, &fieldpb.Location{KeyFrame: fix}))
	// The same six facts, and like the JSON with no protection.
	plain := proto.Size(&fieldpb.Envelope{Source: 12345678, Type: m.Type, Priority: m.Priority, Body: &fieldpb.Envelope_Sealed{Sealed: m.Payload}})
	sealed := len(must(newDevice(field.Counters{}).Seal(0, m)))
	t.Logf("JSON %d bytes, or %d compact; ours %d, or %d sealed", len(printed), compact.Len(), plain, sealed)
	if 3*plain > compact.Len() || 3*sealed > len(printed) {
		t.Error("that misses the target")
	}
}

func TestACoarsePositionOwnsUpToItsError(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		p := point{Lat: 160*random.Float64() - 80, Lon: 360*random.Float64() - 180}
		exact := field.At(p.Lat, p.Lon)
		exact.AltitudeDm = new(int32(345))
		coarse := field.Coarsen(exact, 500)
		if p.metersTo(coarse) > 1.42*float64(coarse.GetUncertaintyM()) || coarse.AltitudeDm != nil {
			t.Fatalf("%v became %v", p, coarse)
		}
	}
}

func FuzzUnbatch(f *testing.F) {
	f.Add(must(proto.Marshal(&fieldpb.Location{KeyFrame: field.At(40, -74), Steps: []int32{math.MaxInt32, -2, 3}})))
	f.Fuzz(func(t *testing.T, payload []byte) {
		var batch fieldpb.Location
		if proto.Unmarshal(payload, &batch) != nil {
			return
		}
		fixes, _ := field.Unbatch(&batch)
		for _, fix := range fixes {
			if lat, lon := field.Degrees(fix); math.Abs(lat) > 90.001 || math.Abs(lon) > 180.001 {
				t.Errorf("%v, %v", lat, lon)
			}
		}
	})
}
