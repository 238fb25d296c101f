package mqtt

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/sims"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// aliveFor is how long the backend counts a node as connected after a message
// about it. So none is sent about a node that has been silent for longer.
const aliveFor = 5 * time.Minute

// An incident has first the fields that the backend reads, and then our own.
type incident struct {
	DeviceID string `json:"device_id"`
	place
	Timestamp   string `json:"timestamp"`
	Priority    int    `json:"priority"`
	Category    string `json:"category"`
	Description string `json:"description"`

	ID        string `json:"id"`
	MessageID string `json:"message_id"`
	Seq       uint64 `json:"seq"`
	Title     string `json:"title"`
	Status    string `json:"status"`
	Number    int    `json:"number"`
	Gateway   string `json:"gateway"`
	Town      string `json:"town"`
}

type place struct {
	Latitude    *float64 `json:"latitude,omitempty"`
	Longitude   *float64 `json:"longitude,omitempty"`
	Uncertainty float64  `json:"uncertainty_m,omitempty"`
	Taken       string   `json:"position_time,omitempty"`
}

type node struct {
	DeviceID  string `json:"device_id"`
	Timestamp string `json:"timestamp"`
	Gateway   string `json:"gateway"`
	Responder string `json:"responder,omitempty"`
	Battery   *int   `json:"battery,omitempty"`
	Hops      *int   `json:"hops,omitempty"`
	place
}

// presence is the will, and the start of a status.
type presence struct {
	DeviceID string `json:"device_id"`
	Town     string `json:"town"`
	Online   bool   `json:"online"`
}

type status struct {
	presence
	Timestamp string `json:"timestamp"`
	*feed.Status
}

// mark begins each description. The backend forwards an incident without its id
// or device, so only this can show that one is our own.
func mark(gateway string) string { return "[tocsin " + gateway + "]" }

func (c *carrier) incident(n feed.Notice) incident {
	inc := n.Incident
	return incident{
		DeviceID: cmp.Or(inc.Caller, n.Gateway), place: placeOf(inc.Position), Timestamp: isoformat(inc.Opened),
		Priority: priority(inc.Severity), Category: c.category(inc.Kinds),
		Description: fmt.Sprint(mark(n.Gateway), " ", bridge.Caption(n.Town, inc)),

		ID: inc.UID, MessageID: n.ID, Seq: n.Seq, Title: bridge.Title(inc), Status: inc.Status, Number: inc.Number,
		Gateway: n.Gateway, Town: n.Town,
	}
}

func (c *carrier) category(kinds []string) (category string) {
	for _, kind := range kinds {
		category = cmp.Or(category, c.settings.Categories[kind])
	}
	return cmp.Or(category, "unclassified")
}

// priority makes severity 5 critical, 4 high, the usual 3 medium, and the rest low.
func priority(severity int) int { return min(max(5-severity, sims.Critical), sims.Low) }

func placeOf(p *feed.Position) place {
	if p == nil {
		return place{}
	}
	return place{Latitude: &p.Lat, Longitude: &p.Lon, Uncertainty: p.Uncertainty, Taken: isoformat(p.Time)}
}

// nodeOf leaves out a resident's position, for which the backend has no use.
func nodeOf(n feed.Notice) node {
	m := node{
		DeviceID: n.Node.ID, Timestamp: isoformat(n.Node.Heard), Gateway: n.Gateway,
		Responder: n.Node.Responder, Battery: n.Node.Battery, Hops: n.Node.Hops,
	}
	if n.Topic == feed.Responders {
		m.place = placeOf(n.Node.Position)
	}
	return m
}

func statusOf(n feed.Notice) status {
	return status{presence{DeviceID: n.Gateway, Town: n.Town, Online: true}, isoformat(n.Time), n.Status}
}

// isoformat has no "Z", which Python reads only from 3.11.
func isoformat(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000-07:00")
}
