package replay

import (
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A ClassAirtime is what one traffic class takes under both policies.
type ClassAirtime struct {
	Class string `json:"class"`
	Old   Usage  `json:"old"`
	New   Usage  `json:"new"`
}

// A Usage is an estimate of airtime, and of the time that packets wait for it.
type Usage struct {
	Packets      int     `json:"packets"`
	Shed         int     `json:"shed"`
	Seconds      float64 `json:"channel_s"` // with retries, relays and ACKs
	MeanDelay    float64 `json:"mean_delay_s"`
	LongestDelay float64 `json:"longest_delay_s"`
}

type classTally struct {
	packets, dropped         int
	channel, delays, longest time.Duration
}

func (t *classTally) send(channel, delay time.Duration) {
	if t != nil {
		t.packets++
		t.channel, t.delays, t.longest = t.channel+channel, t.delays+delay, max(t.longest, delay)
	}
}

func (t *classTally) shed() {
	if t != nil {
		t.dropped++
	}
}

func (t *classTally) usage() Usage {
	if t == nil {
		return Usage{}
	}
	seconds := func(d time.Duration) float64 { return float64(d.Round(100*time.Millisecond)/time.Millisecond) / 1000 }
	return Usage{
		Packets: t.packets, Shed: t.dropped, Seconds: seconds(t.channel),
		MeanDelay: seconds(t.delays / time.Duration(max(1, t.packets))), LongestDelay: seconds(t.longest),
	}
}

// meterBatch is how many packets a meter gathers before it times them.
const meterBatch = 512

// A meter estimates the airtime of one policy. Nothing flows back from it, so it
// times one batch of packets on another core while the replay makes the next.
type meter struct {
	gathered, spare []sentPacket
	timing          sync.WaitGroup // while it lasts, it owns spare, queues and tallies

	queues  map[string]*queue      // by radio
	tallies map[string]*classTally // by class
}

// A sentPacket is a copy of all that timing needs, since the replayed state moves on.
type sentPacket struct {
	queued
	message event.Message
	radio   string
	channel airtime.Radio
	counts  bool
}

func newMeter() *meter { return &meter{queues: map[string]*queue{}, tallies: map[string]*classTally{}} }

// note takes a part that a replayed gateway has just sent.
func (mt *meter) note(g *gateway, m *event.Message, part int, counts bool) {
	name := g.state.RadioFor(m)
	for radio := range g.state.Radios() {
		if radio.Name != name || m.Kind == hal.RestoreKey {
			continue
		}
		packet := queued{Claim: g.state.Claim(g.policy, m, g.now), cost: g.state.CostOfPart(g.policy, radio, m, &m.Parts[part])}
		packet.ttl = dispatch.TimeToLive(g.policy, m, packet.Class)
		mt.gathered = append(mt.gathered, sentPacket{
			queued:  packet,
			message: event.Message{Order: m.ID, Priority: m.Priority, Purpose: m.Purpose, Kind: m.Kind, Queued: g.now},
			radio:   name, channel: *g.state.Channel(g.policy, radio, g.now), counts: counts,
		})
	}
	if len(mt.gathered) >= meterBatch {
		mt.timeGathered()
	}
}

func (mt *meter) timeGathered() {
	mt.timing.Wait()
	mt.gathered, mt.spare = mt.spare[:0], mt.gathered
	mt.timing.Go(func() {
		unsent := []event.Part{{}} // the scheduler only reads it
		for i := range mt.spare {
			sent := &mt.spare[i]
			sent.message.Parts = unsent
			sent.Message = new(sent.message)
			if sent.counts {
				sent.tally = entry(mt.tallies, sent.Class.Label)
			}
			entry(mt.queues, sent.radio).add(&sent.channel, sent.queued)
		}
	})
}

// finish sends what still waits.
func (mt *meter) finish() {
	mt.timeGathered()
	mt.timing.Wait()
	for _, q := range mt.queues {
		q.runUntil(event.Tick(airtime.Never))
	}
}

func entry[T any](table map[string]*T, key string) *T {
	if table[key] == nil {
		table[key] = new(T)
	}
	return table[key]
}

// airtimeOf sends what still waits, and lists the classes that either policy used.
func airtimeOf(policies [2]*policy.Policy, meters [2]*meter) []ClassAirtime {
	for _, mt := range meters {
		mt.finish()
	}
	classes := []ClassAirtime{}
	for _, class := range slices.Concat(policies[after].Airtime.Classes, policies[before].Airtime.Classes) {
		row := ClassAirtime{Class: class.Label, Old: meters[before].tallies[class.Label].usage(), New: meters[after].tallies[class.Label].usage()}
		if row != (ClassAirtime{Class: class.Label}) && !slices.Contains(classes, row) {
			classes = append(classes, row)
		}
	}
	return classes
}
