package bridge

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

func incidentSubject(number int) string { return "incident/" + strconv.Itoa(number) }

func nodeSubject(id hal.NodeID) string { return "node/" + id.String() }

func (l *link) incidentNotice(v report.View, inc *dispatch.Incident) Notice {
	n := update(feed.Incidents, incidentSubject(inc.Number), Important)
	n.Incident = incidentOf(v, l.block, inc)
	n.Incident.UID, n.Previous = incidentUID(l.hub.gateway, inc), l.told[n.Subject].Last
	return n
}

// incidentUID has the form of a UUID of version 4, which every receiver takes.
func incidentUID(gateway string, inc *dispatch.Incident) string {
	b := sha256.Sum256(fmt.Append(nil, gateway, " ", inc.Number, " ", inc.Opened.UnixNano()))
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:16])
}

// incidentOf is as much of an incident as a link may be told, without a UID.
func incidentOf(v report.View, block *policy.Bridge, inc *dispatch.Incident) *feed.Incident {
	whole := feed.Incident{
		Number: inc.Number, Status: report.StatusOf(inc), Severity: inc.Severity(), Safe: inc.Safe,
		Opened: inc.Opened.UTC(), Origin: string(inc.Needs[0].Origin),
		Caller: inc.Caller.String(), CallerName: inc.CallerName, Words: sharedWords(inc, block), Position: position(v, inc.Fix),
	}
	for _, kind := range inc.Kinds() {
		whole.Kinds = append(whole.Kinds, string(kind))
	}
	if c := inc.Closure; c != nil {
		whole.Closed, whole.Reason = c.Time.UTC(), c.Reason
	}
	for _, p := range inc.Pages {
		if p.Progress != "" {
			whole.Crews = append(whole.Crews, feed.Crew{Responder: p.Responder, Name: p.Name, Progress: string(p.Progress)})
		}
	}
	for _, e := range inc.History {
		whole.Transcript = append(whole.Transcript, feed.Line{Time: e.Time.UTC(), From: e.From, Text: e.Text})
	}
	for _, note := range inc.Advice.Notes {
		whole.Advice = append(whole.Advice, note.Text)
	}
	if caller := v.State.Node(inc.Caller); caller != nil && idTellsName(caller, block) {
		whole.Caller = ""
	}
	return stripIncident(whole, block, inc.FirstName)
}

// sharedWords leaves out the words that the gateway wrote, unless all that they can hold is shared.
func sharedWords(inc *dispatch.Incident, block *policy.Bridge) string {
	var words, withheld []string
	for _, need := range inc.Needs {
		if need.Origin.Composed() && !sharesComposed(block) {
			withheld = append(withheld, need.Words) // advice may have copied them to a later need
		}
		if need.Words != "" && !slices.Contains(words, need.Words) && !slices.Contains(withheld, need.Words) {
			words = append(words, need.Words)
		}
	}
	return strings.Join(words, "; ")
}

func position(v report.View, fix *dispatch.Fix) *feed.Position {
	if fix == nil {
		return nil
	}
	p := &feed.Position{Lat: fix.Lat, Lon: fix.Lon, Uncertainty: float64(fix.Uncertainty), Source: string(fix.Source)}
	clock := v.State.Clock()
	if age, known := v.State.Age(fix, clock.At); known {
		p.Time = clock.Time.Add(-age).UTC().Truncate(time.Second)
	}
	return p
}

// nodeNotice reports whether the link sends the node at all.
func nodeNotice(v report.View, block *policy.Bridge, node *dispatch.Node) (n Notice, sent bool) {
	r := v.Policy.ResponderAt(node.ID)
	switch {
	case r != nil && block.Sends(feed.Responders):
		n = update(feed.Responders, nodeSubject(node.ID), Routine)
		n.Node = &feed.Node{Name: r.Name, Responder: r.Label, Roles: r.Roles}
	case r == nil && block.Sends(feed.Nodes) && !node.Virtual && !node.Heard.IsZero():
		n = update(feed.Nodes, nodeSubject(node.ID), Routine)
		n.Node = &feed.Node{Name: node.Name()}
	default:
		return n, false
	}
	n.Node.ID, n.Node.Position, n.Node.Heard = node.ID.String(), position(v, node.Fix), node.Heard.UTC()
	n.Node.Battery, n.Node.SNR, n.Node.Hops = copyOf(node.Battery), node.SNR, copyOf(node.Hops)
	return strip(n, block), true
}

func copyOf[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

func statusNotice(v report.View) Notice {
	s := v.Status(true)
	n := update(feed.Statuses, "status", Routine)
	n.Status = &feed.Status{
		Nodes: s.Nodes, Responders: s.Responders, OpenIncidents: s.OpenIncidents,
		Unaccepted: s.Unaccepted, Queue: s.Queue, Alarms: len(s.Alarms),
	}
	for _, radio := range s.Radios {
		if radio.Connected {
			n.Status.RadiosUp++
		}
	}
	return n
}
