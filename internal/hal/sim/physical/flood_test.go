package physical

import (
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func stages(receipts []heard[hal.Receipt]) (all []hal.Stage) {
	for _, r := range receipts {
		all = append(all, r.event.Stage)
	}
	return all
}

func TestAFloodGoesAsFarAsItsHopLimit(t *testing.T) {
	m := road(plain(), Client, 0, 2.5, 5, 7.5, 10, 12.5)
	last, beyond := listen[hal.Text](m.Nodes[4]), listen[hal.Text](m.Nodes[5])
	m.Nodes[0].Send(text(hal.Broadcast))
	m.RunUntil(time.Minute)
	if len(*last) != 1 || *(*last)[0].event.Hops != 3 || len(*beyond) != 0 || m.Totals.Frames != 4 {
		t.Errorf("last %v, beyond %v, %+v", *last, *beyond, m.Totals)
	}
	if legs := m.Nodes[0].Legs(); legs[m.Nodes[4]] != 4 || len(legs) != 5 {
		t.Errorf("legs %v", legs)
	}
}

func TestRolesDecideHowManyRepeatAFlood(t *testing.T) {
	for role, want := range map[Role]int{ClientMute: 1, Client: 2, Router: 4, RouterLate: 4} {
		m := road(plain(), role, 0, 0.1, 0.2, 0.3)
		m.Nodes[0].SendOnce(text(hal.Broadcast))
		m.RunUntil(time.Minute)
		if m.Totals.Frames != want {
			t.Errorf("%s: %d frames, want %d", role, m.Totals.Frames, want)
		}
	}
}

func TestAnUnansweredTextIsSentThreeTimesAndThenFails(t *testing.T) {
	m := road(plain(), Client, 0, 10)
	got := listen[hal.Receipt](m.Nodes[0])
	m.Nodes[0].Send(text(2))
	m.RunUntil(time.Minute)
	if len(*got) != 1 || (*got)[0].event.Failure != hal.NoAnswer || (*got)[0].at.Truncate(time.Second) != 21*time.Second || m.Totals.Frames != 3 {
		t.Errorf("%v after %d frames, want no answer at 21 s after 3", *got, m.Totals.Frames)
	}
}

func TestADirectTextToANeighbourCostsThreeFrames(t *testing.T) {
	m := road(plain(), Client, 0, 1)
	got := listen[hal.Receipt](m.Nodes[0])
	m.Nodes[0].Send(text(2))
	m.RunUntil(time.Minute)
	if !slices.Equal(stages(*got), []hal.Stage{hal.Delivered}) || m.Totals.Frames != 3 {
		t.Errorf("%v after %d frames", *got, m.Totals.Frames)
	}
}

func TestAnImplicitAckEndsTheRetriesAndNoFailureFollows(t *testing.T) {
	m := road(plain(), Client, 0, 2.5, 20)
	got := listen[hal.Receipt](m.Nodes[0])
	m.Nodes[0].Send(text(3))
	m.RunUntil(time.Minute)
	if !slices.Equal(stages(*got), []hal.Stage{hal.Relayed}) || m.Totals.Frames != 2 {
		t.Errorf("%v after %d frames", *got, m.Totals.Frames)
	}
}

func TestALearnedNextHopIsGivenUpWhenItFails(t *testing.T) {
	m := road(plain(), Client, 0, 2.4, 2.6, 5)
	from, to := m.Nodes[0], m.Nodes[3]
	got := listen[hal.Text](to)
	m.Nodes[2].Fail()
	from.Send(text(to.ID))
	m.RunUntil(time.Minute)
	if from.nextHops[to] != m.Nodes[1] {
		t.Fatal("the relay was not learned")
	}
	m.Nodes[1].Fail()
	m.Nodes[2].Start()
	from.Send(text(to.ID))
	m.RunUntil(2 * time.Minute)
	if len(*got) != 2 || (*got)[1].at < 74*time.Second || from.nextHops[to] != m.Nodes[2] {
		t.Errorf("got %v, want the second text by the third try, through the other relay", *got)
	}
}

func TestATracerouteNamesEachReceiverBothWays(t *testing.T) {
	m := road(plain(), Client, 0, 2.5, 5)
	got := listen[hal.Route](m.Nodes[0])
	m.Nodes[0].Send(hal.Packet{Kind: hal.TraceRoute, To: 3})
	m.RunUntil(time.Minute)
	var path []hal.NodeID
	for _, h := range *got {
		for _, hop := range slices.Concat(h.event.Out, h.event.Back) {
			path = append(path, hop.Node)
		}
	}
	if !slices.Equal(path, []hal.NodeID{2, 3, 2, 1}) {
		t.Errorf("path %v", path)
	}
}

func TestAPositionRequestIsAnsweredOnceInThreeMinutes(t *testing.T) {
	m := road(plain(), Client, 0, 1)
	got := listen[hal.Position](m.Nodes[0])
	m.Every(0, 50*time.Second, func() { m.Nodes[0].Send(hal.Packet{Kind: hal.RequestPosition, To: 2}) })
	m.RunUntil(5 * time.Minute)
	if len(*got) != 2 {
		t.Errorf("got %v", *got)
	}
}

func TestATextTooSoonAfterAnotherIsDropped(t *testing.T) {
	m := road(plain(), Client, 0, 1)
	n := m.Nodes[0]
	n.Send(text(2))
	m.RunUntil(1900 * time.Millisecond)
	if r := n.Send(text(2)); r.Failure != hal.Busy || n.Wait(hal.SendText) != 600*time.Millisecond {
		t.Errorf("%+v, wait %s", r, n.Wait(hal.SendText))
	}
}

func TestAFullQueueTakesOnlyAHigherPriority(t *testing.T) {
	n := road(plain(), Client, 0).Nodes[0]
	for range queueSlots {
		n.originate(&packet{}, textPriority)
	}
	alert := &packet{}
	if n.originate(&packet{}, textPriority) || !n.originate(alert, alertPriority) || n.queue[0].packet != alert || len(n.queue) != 16 {
		t.Errorf("the queue holds %d", len(n.queue))
	}
}

func TestASpentDutyCycleRefusesUntilTheHourHasPassed(t *testing.T) {
	config := plain()
	config.Region = "UA_868"
	m := road(config, ClientMute, 0, 1)
	n := m.Nodes[0]
	for n.SendOnce(text(2)).Failure != hal.Refused {
		m.RunUntil(m.Now() + 3*time.Second)
	}
	if _, sent := n.Airtime(); sent.Truncate(time.Second) != 36*time.Second {
		t.Errorf("refused after %s on air, want 36 s", sent)
	}
	m.RunUntil(m.Now() + time.Hour)
	if r := n.SendOnce(text(2)); r.Stage != hal.Sent {
		t.Errorf("%+v", r)
	}
}

func TestPositionsWaitWhileTheChannelIsBusy(t *testing.T) {
	m := road(plain(), ClientMute, 0, 1)
	m.Nodes[1].Moving = true
	m.Every(0, 4*time.Second, func() {
		if m.Now() < 30*time.Minute {
			m.Nodes[0].blurt(255)
		}
	})
	got := listen[hal.Position](m.Nodes[0])
	m.After(time.Minute, m.StartBackground)
	m.RunUntil(44 * time.Minute)
	if len(*got) != 3 || (*got)[0].at < 30*time.Minute {
		t.Errorf("got %v, want three, after the busy half hour", *got)
	}
}
