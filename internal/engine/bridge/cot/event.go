package cot

import (
	"cmp"
	"encoding/xml"
	"math"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

const (
	typeAlert    = "b-a-o-tbl"
	typeCancel   = "b-a-o-can"
	typeFriendly = "a-f-G-U-C"
	typeUnknown  = "a-u-G"

	byHand = "h-e"
	byGPS  = "m-g"

	unknown    = "9999999.0"
	timeLayout = "2006-01-02T15:04:05.000Z"
	// maxRemarkBytes keeps an event of ordinary text within one Ethernet frame.
	maxRemarkBytes = 600
)

type event struct {
	XMLName xml.Name `xml:"event"`
	Version string   `xml:"version,attr"`
	UID     string   `xml:"uid,attr"`
	Type    string   `xml:"type,attr"`
	How     string   `xml:"how,attr"`
	Time    string   `xml:"time,attr"`
	Start   string   `xml:"start,attr"`
	Stale   string   `xml:"stale,attr"`
	Point   point    `xml:"point"`
	Detail  detail   `xml:"detail"`
}

type point struct {
	Lat string `xml:"lat,attr"`
	Lon string `xml:"lon,attr"`
	HAE string `xml:"hae,attr"` // height
	CE  string `xml:"ce,attr"`  // circular error, in metres
	LE  string `xml:"le,attr"`  // error of the height
}

type detail struct {
	Link      *link      `xml:"link"`
	Contact   *contact   `xml:"contact"`
	Emergency *emergency `xml:"emergency"`
	Remarks   string     `xml:"remarks,omitempty"`
}

type link struct {
	UID      string `xml:"uid,attr"`
	Type     string `xml:"type,attr"`
	Relation string `xml:"relation,attr"`
}

type contact struct {
	Callsign string `xml:"callsign,attr"`
}

type emergency struct {
	Type     string `xml:"type,attr,omitempty"`
	Cancel   bool   `xml:"cancel,attr,omitempty"`
	Callsign string `xml:",chardata"`
}

// encode is nil for a notice that has no event. An event is stamped as it is sent,
// since one that had waited in the outbox would be stale on arrival.
func encode(n feed.Notice, now time.Time, staleAfter time.Duration) []byte {
	var e event
	switch {
	case n.Incident != nil:
		e = incidentEvent(n)
	case n.Node != nil && n.Node.Position != nil:
		e = nodeEvent(n)
	default:
		return nil
	}
	now = now.UTC()
	e.Version, e.Time, e.Start, e.Stale = "2.0", now.Format(timeLayout), now.Format(timeLayout), now.Add(staleAfter).Format(timeLayout)
	data, _ := xml.Marshal(e) // it has only strings, in which Marshal replaces what XML cannot hold
	return data
}

func incidentEvent(n feed.Notice) event {
	inc, callsign := n.Incident, bridge.Title(n.Incident)
	e := event{UID: bridge.MarkerPrefix + inc.UID + "-9-1-1", Type: typeAlert, How: byHand, Point: pointAt(inc.Position)}
	if n.Change == feed.Closed {
		e.Type, e.Detail.Emergency = typeCancel, &emergency{Cancel: true, Callsign: callsign}
		return e
	}
	remarks := bridge.Caption(n.Town, inc)
	if inc.Position != nil {
		remarks = bridge.Quality(inc.Position) + " " + remarks
	}
	e.Detail = detail{
		Link:      &link{UID: bridge.MarkerPrefix + inc.UID, Type: typeFriendly, Relation: "p-p"},
		Contact:   &contact{callsign + "-Alert"},
		Emergency: &emergency{Type: "911 Alert", Callsign: callsign},
		Remarks:   radiotext.Cut(remarks, maxRemarkBytes),
	}
	return e
}

func nodeEvent(n feed.Notice) event {
	node := n.Node
	e := event{UID: bridge.MarkerPrefix + n.Gateway + "-" + node.ID, Type: typeUnknown, How: byHand, Point: pointAt(node.Position)}
	if n.Topic == feed.Responders {
		e.Type = typeFriendly
	}
	if node.Position.Source == "gps" {
		e.How = byGPS
	}
	e.Detail = detail{Contact: &contact{cmp.Or(node.Name, node.Responder, node.ID)}, Remarks: bridge.Quality(node.Position)}
	return e
}

// pointAt is 0,0 with an unknown error for no position, since an event must have a point.
func pointAt(p *feed.Position) point {
	at := point{Lat: "0", Lon: "0", HAE: unknown, CE: unknown, LE: unknown}
	if p == nil {
		return at
	}
	at.Lat, at.Lon = strconv.FormatFloat(p.Lat, 'f', 7, 64), strconv.FormatFloat(p.Lon, 'f', 7, 64)
	if p.Uncertainty > 0 { // it is along each axis, so the circle goes through the corners
		at.CE = strconv.FormatFloat(p.Uncertainty*math.Sqrt2, 'f', 1, 64)
	}
	return at
}
