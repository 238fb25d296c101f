package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// ours begins the id of each gateway's controller, and so of its entities.
const ours = "tocsin."

// Symbols of MIL-STD-2525C, both for something on the ground.
const (
	symbolUnknown = "SUGP-----------"
	symbolFriend  = "SFGP-----------"
)

const (
	// maxWords is how many of a caller's characters go in a label.
	maxWords = 120
	// oldAfter is the age from which a label says when its position was taken.
	oldAfter = 15 * time.Minute
)

// entityID turns "node/!0408a160" into "tocsin.GATEWAY.node.0408a160". Hydris takes few characters.
func entityID(gateway, subject string) string {
	id := []byte(ours + gateway + ".")
	for _, b := range []byte(strings.Replace(subject, "/!", "/", 1)) {
		switch {
		case b == '/':
			id = append(id, '.')
		case b == '-' || b == '_' || ('0' <= b && b <= '9') || ('a' <= b && b <= 'z') || ('A' <= b && b <= 'Z'):
			id = append(id, b)
		default:
			id = fmt.Appendf(id, "~%02x", b)
		}
	}
	return string(id)
}

// picture returns the entities that show a notice's subject, without their controller and lifetime.
func picture(id string, n *feed.Notice, now time.Time) []entity {
	e := entity{ID: id, Symbol: symbol{symbolUnknown}}
	switch {
	case n.Change == feed.Closed:
		return nil
	case n.Incident != nil:
		e.showIncident(n.Incident, now)
	case n.Node != nil:
		e.showNode(n.Node, now)
	case n.Threat != nil:
		e.Label = fmt.Sprintf("Threat %s: %s (%s)", n.Threat.ID, n.Threat.Kind, n.Threat.Level)
		e.place(n.Threat.Position, now)
	case n.Fence != nil:
		return fenceParts(id, n.Fence)
	default:
		return nil
	}
	return []entity{e}
}

func (e *entity) showIncident(inc *feed.Incident, now time.Time) {
	e.Label = fmt.Sprintf("#%d %s (%s)", inc.Number, strings.ToUpper(strings.Join(inc.Kinds, "+")), inc.Status)
	for _, more := range []string{inc.CallerName, inc.Words} {
		if more != "" {
			e.Label += fmt.Sprintf(": %.*s", maxWords, more)
		}
	}
	if inc.Status == "waiting" {
		e.Priority = "PriorityImmediate"
	}
	e.place(inc.Position, now)
}

func (e *entity) showNode(node *feed.Node, now time.Time) {
	e.Label = cmp.Or(node.Name, node.ID)
	if node.Responder != "" {
		e.Symbol.Code = symbolFriend
	}
	if node.Battery != nil {
		e.Power = &power{Charge: float64(min(*node.Battery, 100)) / 100}
	}
	e.place(node.Position, now)
}

// place says how little is known of a position, as Hydris would show any as exact and present.
func (e *entity) place(p *feed.Position, now time.Time) {
	if p == nil {
		return
	}
	e.Geo = &point{p.Lat, p.Lon}
	if p.Uncertainty > 0 {
		e.Shape.Geometry.Planar.Circle = &circle{Center: *e.Geo, Radius: p.Uncertainty}
	}
	switch {
	case p.Source != "gps":
	case p.Time.IsZero():
		e.Label += " [position of unknown age]"
	case now.Sub(p.Time) > oldAfter:
		e.Label += p.Time.In(now.Location()).Format(" [position of Jan 2 15:04]")
	}
}

// fenceParts has an entity for each polygon, numbered from 1.
func fenceParts(id string, fence *feed.Fence) (parts []entity) {
	for i, rings := range fence.Polygons {
		var area polygon
		for j, corners := range rings {
			var r ring
			for _, c := range corners {
				r.Points = append(r.Points, point{Latitude: c[1], Longitude: c[0]})
			}
			if j == 0 {
				area.Outer = r
			} else {
				area.Holes = append(area.Holes, r)
			}
		}
		part := entity{ID: fmt.Sprintf("%s.%d", id, i+1), Label: fence.Label}
		part.Shape.Geometry.Planar.Polygon = &area
		parts = append(parts, part)
	}
	return parts
}
