package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A RadioAirtime is how one radio's channel is used. Parts run from 0 to 1.
type RadioAirtime struct {
	Radio      string  `json:"radio"`
	Budget     float64 `json:"budget"`      // the part of the channel that the gateway may take now
	ChannelUse float64 `json:"channel_use"` // as the radio measures it; 0 without a fresh report
	Congested  bool    `json:"congested"`
	DutyLimit  float64 `json:"duty_limit"` // the part of an hour that it may transmit; 1 for no limit
	DutyUsed   float64 `json:"duty_used"`  // the part of the last hour, at most

	Classes []ClassAirtime  `json:"classes"`
	Streams []StreamAirtime `json:"streams"`
	Boosts  []BoostAirtime  `json:"boosts"`
}

// A ClassAirtime is one traffic class on one radio.
type ClassAirtime struct {
	Class    string  `json:"class"`
	Priority string  `json:"priority"`
	Share    float64 `json:"share"` // of the budget, as it is guaranteed now
	Ceiling  float64 `json:"ceiling"`
	Queue    int     `json:"queue"` // packets that wait
	// Minutes has the seconds of channel taken in each of the last 60, oldest first.
	Minutes []float64 `json:"minutes"`
}

// A StreamAirtime is a part of the channel that is kept free for a node.
type StreamAirtime struct {
	By          string     `json:"by"`
	Node        hal.NodeID `json:"node"`
	Priority    string     `json:"priority"`
	Share       float64    `json:"share"` // of the channel
	SecondsLeft int        `json:"seconds_left"`
}

// A BoostAirtime is a higher priority for a class or a node.
type BoostAirtime struct {
	By          string     `json:"by"`
	Class       string     `json:"class,omitempty"`
	Node        hal.NodeID `json:"node,omitempty"`
	Priority    string     `json:"priority"`
	SecondsLeft int        `json:"seconds_left"`
}

// Airtime reports on each radio, by name.
func (v View) Airtime() []RadioAirtime {
	radios := []RadioAirtime{}
	for radio := range v.State.Radios() {
		channel, duty := v.State.Channel(v.Policy, radio, v.Now), v.State.DutyCycle(v.Policy, radio, v.Now)
		r := RadioAirtime{
			Radio: radio.Name, Budget: channel.Budget().Fraction(), ChannelUse: channel.Load.Fraction(), Congested: channel.Congested(),
			DutyLimit: 1, DutyUsed: duty.Used().Hours(),
			Classes: v.classAirtime(radio, channel), Streams: v.streamAirtime(radio), Boosts: v.boostAirtime(),
		}
		if duty.Allowed > 0 {
			r.DutyLimit = duty.Allowed.Hours()
		}
		radios = append(radios, r)
	}
	return radios
}

func (v View) classAirtime(radio *dispatch.Radio, channel *airtime.Radio) (classes []ClassAirtime) {
	queues := map[string]int{}
	for m := range v.State.Outbox() {
		for _, part := range m.Parts {
			if part.Waiting() && v.State.RadioFor(m) == radio.Name {
				queues[v.State.Claim(v.Policy, m, v.Now).Class.Label]++
			}
		}
	}
	for _, class := range v.Policy.Airtime.Classes {
		classes = append(classes, ClassAirtime{
			Class: class.Label, Priority: class.Level.String(), Ceiling: class.Ceiling.Fraction(),
			Share: float64(channel.Guarantee(class)) / float64(channel.Budget()),
			Queue: queues[class.Label], Minutes: v.minutes(radio.Name, class.Label),
		})
	}
	return classes
}

func (v View) minutes(radio, class string) []float64 {
	seconds := make([]float64, 60)
	for minute := range v.State.Ledger(v.Now) {
		i := len(seconds) - 1 - int(v.Now.Sub(minute.Start)/time.Minute)
		for _, use := range minute.Uses {
			if i >= 0 && i < len(seconds) && use.Radio == radio && use.Class == class {
				seconds[i] = use.Channel.Round(time.Millisecond).Seconds()
			}
		}
	}
	return seconds
}

func (v View) streamAirtime(radio *dispatch.Radio) []StreamAirtime {
	streams := []StreamAirtime{}
	for s := range v.State.Streams(radio.Name, v.Now) {
		streams = append(streams, StreamAirtime{By: s.By, Node: s.Node, Priority: s.Level.String(), Share: s.Share.Fraction(), SecondsLeft: v.secondsUntil(s.Until)})
	}
	return streams
}

func (v View) boostAirtime() []BoostAirtime {
	boosts := []BoostAirtime{}
	for b := range v.State.Boosts(v.Now) {
		boosts = append(boosts, BoostAirtime{By: b.By, Class: b.Class, Node: b.Node, Priority: b.Level.String(), SecondsLeft: v.secondsUntil(b.Until)})
	}
	return boosts
}

func (v View) secondsUntil(t event.Tick) int { return int(t.Sub(v.Now) / time.Second) }
