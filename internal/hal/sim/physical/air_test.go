package physical

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestWithoutCarrierSenseOrCaptureThroughputFollowsPureALOHA(t *testing.T) {
	const senders, frames = 100, 4000
	for _, load := range []float64{0.1, 0.25, 0.5, 1, 2} {
		config := plain()
		config.Physics.CarrierSense, config.Physics.Capture = false, math.Inf(1)
		m := road(config, ClientMute, make([]float64, senders+1)...)
		for _, n := range m.Nodes[1:] {
			n.links = n.links[:1] // only the receiver matters
		}
		got := listen[hal.Text](m.Nodes[0])
		airtime := m.modem.Airtime(72)
		random := rand.New(rand.NewPCG(1, 1))
		var end time.Duration
		for i := range frames {
			end += time.Duration(random.ExpFloat64() * float64(airtime) / load)
			m.After(end, func() { m.Nodes[1+i%senders].originate(&packet{bytes: 72}, textPriority) })
		}
		m.RunUntil(end)
		throughput := float64(len(*got)) * airtime.Seconds() / end.Seconds()
		if want := load * math.Exp(-2*load); math.Abs(throughput-want) > 0.01 {
			t.Errorf("at load %g the throughput is %.3f, want %.3f", load, throughput, want)
		}
	}
}

func TestOneLinkMatchesTheTableOfTimeOnAir(t *testing.T) {
	table := map[string][4]float64{
		"short_turbo": {18.8, 35.4, 94.3, 102.0}, "short_fast": {37.5, 70.8, 188.5, 203.9},
		"short_slow": {69.9, 126.2, 336.1, 361.7}, "medium_fast": {129.5, 231.9, 600.6, 641.5},
		"medium_slow": {238.6, 422.9, 1098.8, 1180.7}, "long_turbo": {312.3, 574.5, 1524.7, 1655.8},
		"long_fast": {477.2, 804.9, 1992.7, 2156.5}, "long_moderate": {1380.4, 2560.0, 7409.7, 7934.0},
		"long_slow": {2498.6, 4857.9, 13246.5, 14295.0},
	}
	for preset, want := range table {
		for i, bytes := range []int{29, 72, 235, 255} {
			config := plain()
			config.Preset = preset
			m := road(config, Client, 0, 0.5)
			got := listen[hal.Text](m.Nodes[1])
			m.Nodes[0].blurt(bytes)
			m.RunUntil(time.Minute)
			if len(*got) != 1 || math.Abs((*got)[0].at.Seconds()*1000-want[i]) > 0.06 {
				t.Errorf("%s, %d bytes: got %v, want one after %g ms", preset, bytes, *got, want[i])
			}
		}
	}
}

func TestAHigherSpreadingFactorReachesFarther(t *testing.T) {
	for preset, want := range map[string]int{"long_fast": 2, "short_fast": 1} {
		config := plain()
		config.Preset = preset
		m := road(config, Client, 0, 1.5, 2.9, 3.1)
		m.Nodes[0].blurt(72)
		m.RunUntil(time.Minute)
		if m.Totals.Reached != want {
			t.Errorf("%s reached %d nodes, want %d", preset, m.Totals.Reached, want)
		}
	}
}

func TestCapture(t *testing.T) {
	for _, c := range []struct {
		name          string
		first, second float64 // km from the receiver
		gap           time.Duration
		want          hal.NodeID
	}{
		{"equals destroy each other", 1, -1, 0, 0},
		{"a strong frame survives a weak one", 0.5, -2, 300 * time.Millisecond, 2},
		{"a strong frame takes over during the preamble", 2, -0.5, 50 * time.Millisecond, 3},
		{"after the preamble both are lost", 2, -0.5, 300 * time.Millisecond, 0},
	} {
		m := road(plain(), Client, 0, c.first, c.second)
		got := listen[hal.Text](m.Nodes[0])
		m.Nodes[1].blurt(72)
		m.After(c.gap, func() { m.Nodes[2].blurt(72) })
		m.RunUntil(time.Minute)
		var from hal.NodeID
		for _, h := range *got {
			from += h.event.From
		}
		if from != c.want {
			t.Errorf("%s: heard %v", c.name, *got)
		}
	}
}

func TestARadioIsDeafWhileItSends(t *testing.T) {
	m := road(plain(), Client, 0, 1)
	m.Nodes[0].blurt(255)
	m.After(time.Second, func() { m.Nodes[1].blurt(29) })
	m.RunUntil(time.Minute)
	if m.Totals.Reached != 0 || m.Totals.Collisions != 0 {
		t.Errorf("%+v", m.Totals)
	}
}

func TestCarrierSenseSavesNeighboursButNotHiddenNodes(t *testing.T) {
	for km, want := range map[float64]int{1: 2, 2.5: 0} {
		m := road(plain(), ClientMute, 0, km, -km)
		got := listen[hal.Text](m.Nodes[0])
		m.Nodes[1].blurt(255)
		m.After(time.Second, func() { m.Nodes[2].SendOnce(text(hal.Broadcast)) })
		m.RunUntil(time.Minute)
		if len(*got) != want {
			t.Errorf("with senders %g km apart, %d texts arrived, want %d", 2*km, len(*got), want)
		}
	}
}
