package scenario

import (
	"math"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// roofGain is what a proper antenna on a roof has over a handheld, in dB.
const roofGain = 6

func (p *parser) labelled(b *block, kind, label string) {
	taken := slices.ContainsFunc(p.Nodes, func(n Node) bool { return n.Label == label })
	if kind == "outage" {
		if !taken {
			p.add(b.at, "there is no node %q: an outage takes the label of a gateway, repeater, responder or resident", label)
		}
		p.outage(b, label)
		return
	}
	if taken {
		p.add(b.at, "another node has the label %q: give each its own", label)
	}
	switch kind {
	case "crowd":
		p.crowd(b, label)
	case "devices":
		p.devices(b, label)
	default:
		p.node(b, Part(kind), label)
	}
	if len(p.Nodes) > MaxNodes {
		p.add(b.at, "this makes %d nodes, and the limit is %d", len(p.Nodes), MaxNodes)
		p.Nodes = p.Nodes[:MaxNodes]
	}
}

func (p *parser) outage(b *block, label string) {
	o := Outage{Node: label, At: b.duration("at", 0, 0), For: b.duration("for", 0, time.Second)}
	endsBefore := func(first, second Outage) bool { return first.For > 0 && first.At+first.For < second.At }
	overlaps := func(other Outage) bool { return other.Node == label && !endsBefore(o, other) && !endsBefore(other, o) }
	if slices.ContainsFunc(p.Outages, overlaps) {
		p.add(b.at, "this runs into another outage of %q: make them one", label)
	}
	p.Outages = append(p.Outages, o)
}

func (p *parser) node(b *block, part Part, label string) {
	n := p.radio(b, part, label)
	n.Name = b.text("name", label)
	if part == Responder {
		n.Roles = b.texts("roles", []string{"fire", "ems", "police"}, 40)
	}
	if part != Gateway && !b.has("lat") && !b.has("east_km") && !b.has("north_km") {
		p.add(b.at, "%s %q is nowhere: give it lat and lon, or east_km and north_km", part, label)
	}
	p.Nodes = append(p.Nodes, n)
}

func (p *parser) crowd(b *block, label string) {
	like := p.radio(b, Resident, label)
	like.Scatter = 1000 * b.number("radius_km", 1, 0, maxKm)
	count := b.whole("count", 10, 1, MaxNodes)
	p.addCrowd(like, count, b.whole("moving", 0, 0, count))
}

// radio reads what every node has.
func (p *parser) radio(b *block, part Part, label string) Node {
	n := Node{Label: label, Part: part, Role: physical.Client, GPS: Blurred}
	switch part {
	case Repeater:
		n.Role = physical.Router
		n.Gain = roofGain
	case Gateway:
		n.Gain = roofGain
	case Device:
		n.Role = physical.ClientMute
		n.GPS = NoGPS
	}
	n.East, n.North = p.place(b, part)
	n.Gain = b.number("gain_db", n.Gain, -30, 40)
	n.Role = physical.Role(b.choice("role", string(n.Role), "client", "client_mute", "router", "router_late"))
	n.GPS = GPS(b.choice("gps", string(n.GPS), "exact", "blurred", "none"))
	return n
}

func (p *parser) place(b *block, part Part) (east, north float64) {
	lat, lon := b.number("lat", 0, -85, 85), b.number("lon", 0, -180, 180)
	if b.has("lat") != b.has("lon") {
		p.add(b.at, "lat and lon go together: give both")
		return 0, 0
	}
	if part == Gateway {
		p.Lat, p.Lon = lat, lon
		return 0, 0
	}
	east, north = 1000*b.number("east_km", 0, -maxKm, maxKm), 1000*b.number("north_km", 0, -maxKm, maxKm)
	if !b.has("lat") {
		return east, north
	}
	east, north = p.offset(lat, lon)
	if b.has("east_km") || b.has("north_km") {
		b.wrong("lat", "cannot go with east_km or north_km: give the place one way")
	} else if km := math.Hypot(east, north) / 1000; km > maxKm {
		b.wrong("lat", "and lon are %.0f km from the gateway, and the limit is %d: check their signs, and the gateway's own", km, maxKm)
	}
	return east, north
}
