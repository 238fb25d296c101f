package device

import (
	"cmp"
	"errors"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Route is how the gateway reaches a node, by its link map.
type Route struct {
	Target hal.NodeID   `json:"target"`
	Hops   *int         `json:"hops,omitempty"`   // relays on the way; nil when unknown
	Relays []hal.NodeID `json:"relays,omitempty"` // nearest the gateway first, when all are known
}

// A Stream is room on the channel for one packet in each period.
type Stream struct {
	Bytes int           `json:"bytes"`
	Every time.Duration `json:"every_ns"`
	For   time.Duration `json:"for_ns"` // 0 gives the room back
}

// Check says what is wrong with it.
func (s Stream) Check() error {
	if s.Bytes < 1 || s.Bytes > hal.MaxData || s.Every < time.Second || s.For < 0 {
		return errors.New("a stream is a packet of 1 to 231 bytes, at most once a second")
	}
	return nil
}

// AskRoute asks how the gateway reaches a node; 0 is this one. The answer is in [Item.Route].
func (d *Device) AskRoute(now time.Duration, target hal.NodeID) (ID, error) {
	return d.post(now, &entry{Purpose: ForRoute, Priority: fieldpb.Priority_MEDIUM, Route: &Route{Target: target}})
}

// Reserve asks for a stream. It is granted when its item is Acknowledged.
func (d *Device) Reserve(now time.Duration, s Stream) (ID, error) {
	if err := s.Check(); err != nil {
		return 0, err
	}
	return d.post(now, &entry{Purpose: ForStream, Priority: fieldpb.Priority_MEDIUM, Stream: s})
}

func (e *entry) reservation() *fieldpb.StreamReservation {
	s := e.Stream
	return &fieldpb.StreamReservation{Id: uint32(e.ID), Bytes: uint32(s.Bytes), EveryS: seconds(s.Every), ForS: seconds(s.For)}
}

func (d *Device) routeReply(r *fieldpb.RouteReply) {
	route := &Route{Target: cmp.Or(hal.NodeID(r.GetTarget()), d.config.Node)}
	if r.Hops != nil {
		route.Hops = new(int(r.GetHops()))
	}
	for _, relay := range r.GetRelays() {
		route.Relays = append(route.Relays, hal.NodeID(relay))
	}
	for _, e := range d.Outbox {
		if e.Purpose == ForRoute && e.waiting() && cmp.Or(e.Route.Target, d.config.Node) == route.Target {
			e.Stage, e.Route = Acknowledged, route
		}
	}
}
