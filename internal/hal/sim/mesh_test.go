package sim

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// line is six relays, each within reach of its neighbours only.
func line() *Mesh {
	var nodes []Node
	for i := 1; i <= 6; i++ {
		nodes = append(nodes, Node{ID: hal.NodeID(i), Lat: float64(i) * 0.008, Relays: true})
	}
	return New(Node{ID: 100}, nodes, 1000, func(hal.NodeID, string) {})
}

func TestReachEndsAtTheHopLimitOrABrokenRelay(t *testing.T) {
	m := line()
	if !m.Say(4, "hi", true) || m.Say(5, "hi", true) {
		t.Error("three relays must carry a text, and four must not")
	}
	if m.Switch(2, false); m.Say(3, "hi", true) || !m.Say(1, "hi", true) {
		t.Error("only the nodes beyond a dead relay are cut off")
	}
}

func TestTextsArePacedAndAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := line()
		send := func(to hal.NodeID) hal.Receipt {
			return m.Send(t.Context(), hal.Packet{Ref: hal.Ref(to), Kind: hal.SendText, To: to, Text: "hi"})
		}
		if first, second := send(2), send(2); first.Stage != hal.Sent || second.Failure != hal.Busy {
			t.Fatalf("%+v, then %+v", first, second)
		}
		time.Sleep(m.Wait(hal.SendText))
		send(6)
		for _, want := range []hal.Stage{hal.Relayed, hal.Delivered, hal.Failed} {
			if got := (<-m.events).(hal.Receipt); got.Stage != want {
				t.Errorf("got %+v, want %s", got, want)
			}
		}
	})
}

func TestATracerouteGoesAsFarAsItsHopLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := line()
		trace := hal.Packet{Kind: hal.TraceRoute, To: 5}
		if m.Send(t.Context(), trace); !m.Quiet() {
			t.Error("four relays carried a packet with a hop limit of three")
		}
		time.Sleep(m.Wait(hal.TraceRoute))
		trace.HopLimit = 4
		m.Send(t.Context(), trace)
		route := (<-m.events).(hal.Route)
		var stops []hal.NodeID
		for _, hop := range slices.Concat(route.Out, route.Back) {
			stops = append(stops, hop.Node)
		}
		if want := []hal.NodeID{1, 2, 3, 4, 5, 4, 3, 2, 1, 100}; !slices.Equal(stops, want) {
			t.Errorf("got %v, want %v", stops, want)
		}
	})
}

func TestDataGoesBothWaysAsFarAsItMay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := line()
		heard := make(chan hal.NodeID, 6)
		for _, id := range []hal.NodeID{1, 4, 5} {
			m.Listen(id, func(hal.Data) { heard <- id })
		}
		p := hal.Packet{Kind: hal.SendData, To: hal.Broadcast, Port: hal.PortField, Payload: []byte("hi")}
		unrelayed := p
		unrelayed.Unrelayed = true
		m.Send(t.Context(), p)
		m.Send(t.Context(), unrelayed)
		if m.Transmit(2, unrelayed) || !m.Transmit(2, p) {
			t.Error("a node behind a relay is heard only through it")
		}
		time.Sleep(time.Minute)
		if got := []hal.NodeID{<-heard, <-heard, <-heard}; !slices.Equal(got, []hal.NodeID{1, 1, 4}) || len(heard) > 0 {
			t.Errorf("heard by %v and %d more", got, len(heard))
		}
		if got := (<-m.events).(hal.Data); got.From != 2 || *got.Hops != 1 || string(got.Payload) != "hi" {
			t.Errorf("the gateway got %+v", got)
		}
	})
}
