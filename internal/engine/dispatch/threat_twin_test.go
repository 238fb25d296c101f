package dispatch_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// watchfulCounty has twins with a plugin, and a trigger that pages the medic for any threat.
func watchfulCounty(t *testing.T) *county {
	c := newCounty(t)
	c.extend("plugin \"fusion\" {}\ntrigger \"any\" {\n on = \"threat\"\n page = [responder.medic]\n}\n")
	c.main.step(fusionRuns)
	c.spare.step(fusionRuns)
	return c
}

// seeFires has a site's plugin name a threat at each latitude.
func (s *site) seeFires(latitudes ...float64) {
	f := fusing{rig: s.rig}
	var threats []sdk.Threat
	for i, lat := range latitudes {
		id := string(rune('a' + i))
		f.observe("cam", smoke(id))
		threats = append(threats, redFire("cam/"+id))
		threats[i].Position.Lat = lat
	}
	f.answer(threats...)
}

func (s *site) places() (latitudes []float64) {
	for _, inc := range s.open() {
		latitudes = append(latitudes, inc.Fix.Lat)
	}
	return slices.Sorted(slices.Values(latitudes))
}

func TestTwinsPageOnceForAThreatThatBothSee(t *testing.T) {
	for _, lag := range []time.Duration{0, time.Second} {
		for _, order := range [][]string{{"main", "spare"}, {"spare", "main"}} {
			c := watchfulCounty(t)
			for _, label := range order {
				c.site(label).seeFires(40)
				c.run(lag)
			}
			c.run(2 * time.Second)
			c.wantTold(ourMedic, "[DISPATCH]", "main")
			c.run(30 * time.Second)
			c.wantTold(ourMedic, "[DISPATCH]", "main")
			c.wantOpen(1, 1, 0, 1)

			c.main.down = true
			c.run(35 * time.Second)
			c.wantTold(ourMedic, "[DISPATCH]", "main", "spare")
			c.wantTold(ourEngine, "[DISPATCH]")
		}
	}
}

func TestAStandbyPagesForAThreatThatOnlyItSees(t *testing.T) {
	c := watchfulCounty(t)
	c.main.seeFires(40)
	c.run(5 * time.Second)
	same(t, "the standby's evidence, once it has the primary's page", c.spare.state.Evidence(c.spare.policy), nil)

	c.spare.seeFires(40.1)
	c.run(7 * time.Second)
	c.wantTold(ourMedic, "40.10", "spare")
	same(t, "the primary's incidents", c.main.places(), []float64{40, 40.1})
}

func TestAfterAPartitionThreatsMergeByPlaceAndNotByNumber(t *testing.T) {
	c := watchfulCounty(t)
	c.spare.cut = true
	c.main.seeFires(40, 40.2)
	c.spare.seeFires(40.1, 40.3, 40)
	c.run(20 * time.Second)
	same(t, "who paged in the partition", slices.Compact(c.told(ourMedic, "40.00")), []string{"main", "spare"})
	c.spare.step(event.Input{Order: &event.Order{Verb: event.OrderAck, Incident: 6, Responder: ourMedic}})
	c.connect(c.spare)
	c.run(20 * time.Second)
	for _, s := range []*site{c.main, c.spare} {
		same(t, s.label+"'s incidents", s.places(), []float64{40, 40.1, 40.2, 40.3})
		for _, inc := range s.open() {
			if inc.Waiting() == (inc.Fix.Lat == 40) {
				t.Errorf("at %s, the fire at %v waits: %t", s.label, inc.Fix.Lat, inc.Waiting())
			}
		}
	}
}
