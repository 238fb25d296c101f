package review

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A narrator puts lines into sentences. Whom it has no name for, it calls what the log does.
type narrator struct {
	zone   *time.Location
	nodes  map[hal.NodeID]string
	labels map[string]string
}

// subjects are the members that many types of line share.
type subjects struct {
	event.Who
	event.GPS
	Incident  int    `json:"incident"`
	To        string `json:"to"`
	By        string `json:"by"`
	Responder string `json:"responder"`
}

func (n narrator) entry(l line) Entry {
	e := Entry{Seq: l.seq(), Time: l.time().In(n.zone), Type: l.lineType(), Incident: decode[subjects](l).Incident}
	e.Summary = n.tell(e.Type, l)
	return e
}

func (n narrator) tell(lineType string, l line) string {
	if lineType == event.TypeOf(event.Exercised{}) {
		return n.exercised(l)
	}
	if tell, ok := sentences[lineType]; ok {
		return tell(n, l)
	}
	return fmt.Sprintf("A line of the type %s was written.", lineType)
}

func (n narrator) node(id hal.NodeID) string {
	if id == hal.Broadcast {
		return "the channel"
	}
	return cmp.Or(n.nodes[id], id.String())
}

func (n narrator) responder(label string) string { return cmp.Or(n.labels[label], label) }

func (n narrator) responders(labels []string) string {
	var names []string
	for _, label := range labels {
		names = append(names, n.responder(label))
	}
	return cmp.Or(strings.Join(names, ", "), "nobody")
}

func caller(who event.Who) string { return cmp.Or(who.Phone, who.Sender.String()) }

// aside is a part of a sentence that is left out if it has nothing to say.
func aside(format, text string) string {
	if text == "" {
		return ""
	}
	return fmt.Sprintf(format, text)
}

// saying ends a sentence, with someone's words if there are any.
func saying(words string) string { return cmp.Or(aside(": “%s”", words), ".") }

// where gives a position with its uncertainty and its age at the time.
func where(g event.GPS) string {
	if g.Lat == nil || g.Lon == nil {
		return "unknown"
	}
	doubt, age := "uncertainty unknown", "age unknown"
	if g.Uncertainty > 0 {
		doubt = "±" + geo.Meters(g.Uncertainty).String()
	}
	if g.AgeSeconds != nil {
		age = (time.Duration(*g.AgeSeconds) * time.Second).String() + " old"
	}
	return fmt.Sprintf("%s (%s, %s)", geo.Point{Lat: *g.Lat, Lon: *g.Lon}, doubt, age)
}
