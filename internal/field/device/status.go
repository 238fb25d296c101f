package device

import (
	"cmp"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// Status is what a device knows. Times are in seconds.
type Status struct {
	Node hal.NodeID `json:"node"`
	// Heard is how long ago the gateway was, since this start.
	Heard   *int     `json:"gateway_heard_s,omitempty"`
	Seat    int      `json:"seat,omitempty"` // in the gateway's plan of slots
	Safety  string   `json:"safety"`
	Fix     *hal.Fix `json:"fix,omitempty"`
	Beacon  int      `json:"beacon_s,omitempty"`   // the least between routine beacons
	StandBy int      `json:"stand_by_s,omitempty"` // what is left of the gateway's order
	Trouble string   `json:"trouble,omitempty"`    // with the store
	Outbox  []Item   `json:"outbox"`               // oldest first
}

// An Item is an entry of the outbox.
type Item struct {
	ID       ID      `json:"id"`
	Purpose  Purpose `json:"purpose"`
	Priority string  `json:"priority"`
	Age      int     `json:"age_s"`
	Kind     string  `json:"kind,omitempty"` // of a report, or an alarm's status
	Text     string  `json:"text,omitempty"`

	Stage     Stage  `json:"stage"`
	Incident  int    `json:"incident,omitempty"`
	Responder string `json:"responder,omitempty"`
	Detail    string `json:"detail,omitempty"`
	// Bytes is the payload of all its packets so far, with its media and every repeat.
	Bytes int        `json:"bytes"`
	Media []Progress `json:"media,omitempty"`
	Route *Route     `json:"route,omitempty"`
}

// Progress is how far one item of media has come.
type Progress struct {
	Kind  string `json:"kind"`
	Size  int    `json:"size"`
	Sent  int    `json:"sent"`  // bytes that are not known to be lost
	Stage Stage  `json:"stage"` // Queued until the gateway has it whole, or it has failed
}

// Status describes the device.
func (d *Device) Status(now time.Duration) Status {
	s := Status{
		Node:    d.config.Node,
		Seat:    d.Seat,
		Safety:  d.Safety.String(),
		Beacon:  int(seconds(d.interval(now))),
		Trouble: cmp.Or(d.saveFailed, d.trouble),
		Outbox:  []Item{},
	}
	if d.heard != nil {
		s.Heard = new(int(seconds(now - *d.heard)))
	}
	if f := d.Fix; f != nil {
		s.Fix = &hal.Fix{Lat: f.Lat, Lon: f.Lon, Uncertainty: f.Uncertainty, Age: now - f.Taken, AgeUnknown: f.AgeUnknown}
	}
	if d.Order.StandBy {
		s.StandBy = int(seconds(d.Order.Until - now))
	}
	for _, e := range d.Outbox {
		s.Outbox = append(s.Outbox, d.item(now, e))
	}
	return s
}

// Item returns an entry, unless it has been finished for so long as to be forgotten.
func (s Status) Item(id ID) (Item, bool) {
	for _, item := range s.Outbox {
		if item.ID == id {
			return item, true
		}
	}
	return Item{}, false
}

func (d *Device) item(now time.Duration, e *entry) Item {
	item := Item{
		ID: e.ID, Purpose: e.Purpose, Priority: strings.ToLower(e.Priority.String()), Age: int(seconds(now - e.Made)),
		Kind: e.Kind, Text: e.Text,
		Stage: e.Stage, Incident: e.Incident, Responder: e.Responder, Detail: e.Detail, Bytes: e.Bytes, Route: e.Route,
	}
	if e.Purpose == ForAlarm {
		item.Kind = e.Safety.String()
	}
	for _, a := range e.Media {
		p := Progress{Kind: kindName(a.Kind), Size: a.Size, Stage: a.Stage}
		if p.Sent, _ = d.sender.Progress(e.refOf(a)); a.Stage == Acknowledged {
			p.Sent = a.Size
		}
		item.Media = append(item.Media, p)
	}
	return item
}

// String is unknown, ok, help, sos or fall, or two of them, as in "sos, fall".
func (s Safety) String() string {
	status := strings.ToLower(s.Status.String())
	switch {
	case !s.Fall:
		return status
	case s.Status == fieldpb.Heartbeat_UNKNOWN:
		return "fall"
	}
	return status + ", fall"
}
