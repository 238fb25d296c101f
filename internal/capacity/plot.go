package capacity

import (
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

var smallTalk = []string{
	"Is the power back on your side yet?",
	"Tree down across Mill Road, go round by the school",
	"We have spare water and a generator if anyone needs to charge a phone",
	"All fine here",
}

// plot books all that happens whatever the gateway does.
func (w *world) plot(random *rand.Rand) {
	var residents []*physical.Node
	for i, n := range w.scenario.Nodes {
		switch n.Part {
		case scenario.Resident:
			residents = append(residents, w.Nodes[i])
		case scenario.Responder:
			w.Nodes[i].Report = w.responderHears
		}
		for _, outage := range w.scenario.Outages {
			if outage.Node == n.Label {
				w.plotOutage(w.Nodes[i], outage)
			}
		}
	}
	random.Shuffle(len(residents), func(i, j int) { residents[i], residents[j] = residents[j], residents[i] })
	if len(residents) == 0 {
		return
	}
	w.plotCalls(random, residents)
	w.atRandom(random, w.scenario.Chatter.Channel, func() func() {
		from, text := pick(random, residents), pick(random, smallTalk)
		return func() { w.say(from, hal.Packet{To: hal.Broadcast, Text: text}) }
	})
	w.atRandom(random, w.scenario.Chatter.Requests, func() func() {
		from, text := pick(random, residents), pick(random, []string{"!ping", "!status"})
		return func() { w.ask(from, text) }
	})
}

func pick[T any](random *rand.Rand, choices []T) T { return choices[random.IntN(len(choices))] }

func (w *world) plotOutage(n *physical.Node, outage scenario.Outage) {
	w.After(outage.At, n.Fail)
	if outage.For > 0 {
		w.After(outage.At+outage.For, n.Start)
	}
}

// plotCalls leaves out the calls for which the command line has left no resident
// or no time.
func (w *world) plotCalls(random *rand.Rand, residents []*physical.Node) {
	for _, calls := range w.scenario.Calls {
		for i := range calls.Count {
			at := w.when(random, calls.Timing, i)
			if at > w.scenario.Duration || len(w.calls) == len(residents) {
				continue
			}
			c := &call{from: residents[len(w.calls)], text: calls.Texts[i%len(calls.Texts)]}
			w.calls = append(w.calls, c)
			w.callOf[c.from.ID] = c
			w.After(at, func() { w.callForHelp(c) })
		}
	}
}

// when draws the time of one of some things.
func (w *world) when(random *rand.Rand, t scenario.Timing, i int) time.Duration {
	if t.Every > 0 {
		return t.At + time.Duration(i)*t.Every
	}
	if t.Over < 0 {
		t.Over = w.scenario.Duration - t.At
	}
	return t.At + time.Duration(random.Float64()*float64(t.Over))
}

// atRandom books deeds as a Poisson process over the scenario's duration.
func (w *world) atRandom(random *rand.Rand, perHour float64, deed func() func()) {
	if perHour == 0 {
		return
	}
	for hours := random.ExpFloat64() / perHour; hours < w.scenario.Duration.Hours(); hours += random.ExpFloat64() / perHour {
		w.After(time.Duration(hours*float64(time.Hour)), deed())
	}
}
