package dispatch

import (
	"fmt"
	"iter"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxBoosts bounds the boosts in force, since anyone can invent nodes to set them off.
const maxBoosts = 64

// A Boost is a higher priority for a class, or for the traffic to and about a node.
type Boost struct {
	By    string       `json:"by"` // the trigger or route
	Class string       `json:"class,omitempty"`
	Node  hal.NodeID   `json:"node,omitempty"`
	Level policy.Level `json:"level"`
	Until event.Tick   `json:"until_ns"`
}

func (b *Boost) key() string { return fmt.Sprintf("%s %s %s %d", b.By, b.Class, b.Node, b.Level) }

func streamKey(s *airtime.Stream) string { return s.By + " " + s.Node.String() }

// Boosts yields the boosts in force.
func (s *State) Boosts(now event.Tick) iter.Seq[*Boost] {
	return func(yield func(*Boost) bool) {
		for boost := range s.boosts.all() {
			if now < boost.Until && !yield(boost) {
				return
			}
		}
	}
}

// Streams yields the streams that hold a part of a radio's channel.
func (s *State) Streams(radio string, now event.Tick) iter.Seq[*airtime.Stream] {
	return func(yield func(*airtime.Stream) bool) {
		for stream := range s.streams.all() {
			if stream.Radio == radio && now < stream.Until && !yield(stream) {
				return
			}
		}
	}
}

// grant carries out the boost and stream blocks of a trigger or a route.
func (s *step) grant(by string, grants policy.Grants, subject hal.NodeID) {
	if grants.Empty() {
		return
	}
	s.forgetLapsedGrants()
	for _, b := range grants.Boosts {
		nodes := b.Nodes
		switch {
		case b.Class != "":
			nodes = []hal.NodeID{0}
		case nodes == nil:
			nodes = []hal.NodeID{subject}
		}
		for _, node := range nodes {
			s.boost(&Boost{By: by, Class: b.Class, Node: node, Level: b.Level, Until: s.now.Add(b.For)})
		}
	}
	for _, stream := range grants.Streams {
		s.reserve(by, subject, hal.SendText, stream)
	}
}

func (s *step) forgetLapsedGrants() {
	for _, boost := range s.boosts.where(func(b *Boost) bool { return b.Until <= s.now }) {
		s.boosts.delete(boost.key())
	}
	for _, stream := range s.streams.where(func(st *airtime.Stream) bool { return st.Until <= s.now }) {
		s.streams.delete(streamKey(stream))
	}
}

func (s *step) boost(b *Boost) {
	done := event.Boosted{By: b.By, Class: b.Class, Node: b.Node, Priority: b.Level.String(), Seconds: int(b.Until.Sub(s.now).Seconds())}
	if b.Node != 0 && s.boosts.get(b.key()) == nil && s.boosts.len() >= maxBoosts {
		done.Refused = fmt.Sprintf("%d boosts are in force already", maxBoosts)
	} else {
		s.boosts.put(b.key(), b)
	}
	s.record(done)
}

// reserve admits or refuses a stream, on the radio that reaches its node. To ask
// again renews it.
func (s *step) reserve(by string, node hal.NodeID, kind hal.PacketKind, want policy.Stream) (refusal string) {
	stream := &airtime.Stream{By: by, Node: node, Level: want.Level, Until: s.now.Add(want.For)}
	radio := s.radios.get(s.RadioFor(&event.Message{Kind: hal.SendText, For: node, Parts: []event.Part{{}}}))
	if radio == nil || s.node(node).Virtual {
		refusal = "no radio reaches the node"
		s.noteStream(stream, "refused", refusal)
		return refusal
	}
	stream.Radio = radio.Name
	stream.Share = airtime.Bandwidth(s.Cost(s.policy, radio, node, kind, want.Bytes), want.Every)
	others := slices.DeleteFunc(slices.Collect(s.Streams(radio.Name, s.now)), func(other *airtime.Stream) bool {
		return streamKey(other) == streamKey(stream)
	})
	reclaimed, refusal := s.Channel(s.policy, radio, s.now).Admit(*stream, others)
	if refusal != "" {
		s.noteStream(stream, "refused", refusal)
		return refusal
	}
	for _, other := range reclaimed {
		s.streams.delete(streamKey(other))
		s.noteStream(other, "reclaimed", "a critical stream needs its part of the channel")
	}
	s.streams.put(streamKey(stream), stream)
	s.noteStream(stream, "admitted", fmt.Sprintf("it has %v of the channel", stream.Share))
	return ""
}

func (s *step) noteStream(stream *airtime.Stream, outcome, detail string) {
	s.record(event.Reserved{By: stream.By, Node: stream.Node, Priority: stream.Level.String(), Outcome: outcome, Detail: detail})
}
