package sedap

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// Symbols of MIL-STD-2525. Version 1.5 wants a contact's to begin with S.
const (
	unknownOnGround  = "SUGP-----------"
	friendlyOnGround = "SFGP-----------"
)

// maxShown bounds the residents' contacts that can be deleted later, since anyone can invent nodes.
const maxShown = 10_000

// A picture turns notices into lines, and remembers what the peer has been shown.
type picture struct {
	writer
	told  map[string]string  // the last TEXT of each open incident, by subject
	shown map[string]contact // each node's, since its closing has no position to delete it with
}

// forget follows a failure. The next notices bring their TEXTs and deletions again.
func (p *picture) forget() {
	clear(p.told)
	for subject, c := range p.shown {
		c.deleted = false
		p.shown[subject] = c
	}
}

func (p *picture) lines(n feed.Notice, now time.Time) []string {
	switch n.Topic {
	case feed.Incidents:
		return p.incident(n)
	case feed.Responders, feed.Nodes:
		return p.node(n)
	case feed.Statuses:
		return []string{p.heartbeat(now)}
	default:
		return nil
	}
}

// incident is a CONTACT if there is a position, and a TEXT if there is news.
func (p *picture) incident(n feed.Notice) (lines []string) {
	inc, closed := n.Incident, n.Change == feed.Closed
	caption, reference := bridge.Caption(n.Town, inc), ""
	if at := inc.Position; at != nil {
		lines = append(lines, p.contact(n.Time, contact{
			id: bridge.MarkerPrefix + inc.UID, lat: at.Lat, lon: at.Lon, deleted: closed,
			name: bridge.Title(inc), symbol: unknownOnGround, comment: bridge.Quality(at) + " " + caption,
		}))
		if !closed {
			reference = bridge.MarkerPrefix + inc.UID
		}
	}
	if p.told[n.Subject] != caption {
		loudness := notice
		if inc.Status == "waiting" {
			loudness = alert
		}
		lines = append(lines, p.text(n.Time, loudness, caption, reference))
	}
	if p.told[n.Subject] = caption; closed {
		delete(p.told, n.Subject)
	}
	return lines
}

func (p *picture) node(n feed.Notice) []string {
	if n.Change == feed.Closed || n.Node.Position == nil {
		last, ok := p.shown[n.Subject]
		if !ok || last.deleted {
			return nil
		}
		last.deleted = true
		p.shown[n.Subject] = last
		return []string{p.contact(n.Time, last)}
	}
	at := n.Node.Position
	c := contact{
		id: bridge.MarkerPrefix + n.Gateway + "-" + n.Node.ID, lat: at.Lat, lon: at.Lon,
		name: cmp.Or(n.Node.Name, n.Node.Responder, n.Node.ID), symbol: unknownOnGround, comment: bridge.Quality(at),
	}
	if n.Topic == feed.Responders {
		c.symbol = friendlyOnGround
	}
	if _, known := p.shown[n.Subject]; known || n.Topic == feed.Responders || len(p.shown) < maxShown {
		p.shown[n.Subject] = c
	}
	return []string{p.contact(n.Time, c)}
}
