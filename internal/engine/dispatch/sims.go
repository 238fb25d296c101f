package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// BySIMS is the origin of a SIMS incident that was posted, whose sender no text can reach.
const BySIMS Origin = "sims"

const (
	// simsUncertainty is a poor satellite fix's, in metres. SIMS states none, and
	// an unknown one would be taken for Meshtastic's blur of kilometres.
	simsUncertainty = 50
	// maxSightings bounds the table, since anyone can invent incidents.
	maxSightings = 1000
)

// A Sighting is a SIMS incident that came lately, kept to know its copies by.
type Sighting struct {
	Digest   string     `json:"digest"`
	At       event.Tick `json:"at_ns"`
	Caller   hal.NodeID `json:"caller"`
	Incident int        `json:"incident,omitempty"` // 0 if it paged nobody
	Heard    bool       `json:"heard,omitempty"`    // on the radio, and not only posted
}

// SIMSFix is a SIMS device's place as a fix. It is nil for nil.
func SIMSFix(p *sims.Place) *hal.Fix {
	if p == nil {
		return nil
	}
	return &hal.Fix{Lat: p.Lat, Lon: p.Lon, Uncertainty: simsUncertainty}
}

// sims takes a binary incident. Each phone that hears one posts it, so the same
// bytes come many times, in any order.
func (s *step) sims(in *event.SIMS) {
	report := event.SIMSReport{Via: "http", By: in.By, Device: in.Device, Priority: in.Priority, Message: radiotext.Clean(in.Text)}
	if in.Heard == nil {
		s.simsPosted(in, report)
		return
	}
	report.Via = "radio"
	s.simsHeard(in, report)
}

func (s *step) simsPosted(in *event.SIMS, report event.SIMSReport) {
	if seen := s.sighting(in.Digest); seen != nil {
		s.simsCopy(s.node(seen.Caller), seen.Incident, report)
		return
	}
	caller := s.node(hal.VirtualNode("sims " + in.Device))
	caller.Virtual, caller.LongName = true, "SIMS "+in.Device
	caller.HeardAt = s.now
	incident := s.simsCall(caller, in.Fix, call{origin: BySIMS}, report)
	s.sight(Sighting{Digest: in.Digest, Caller: caller.ID, Incident: incident})
}

// simsHeard takes the same bytes in a new packet for a person calling again.
func (s *step) simsHeard(in *event.SIMS, report event.SIMSReport) {
	node := s.hear(*in.Heard)
	if node == nil {
		return
	}
	if !firstSight(&node.Seen, in.Heard.ID, in.Digest) {
		s.simsCopy(node, node.Incident, report)
		return
	}
	s.restartWatches(node, policy.OnStill)
	node.replyWhere(in.Direct, in.Heard.Channel)
	if seen := s.sighting(in.Digest); seen != nil && !seen.Heard && s.Incident(seen.Incident) != nil {
		s.sightings.edit(in.Digest).Heard = true
		s.simsCopy(node, seen.Incident, report)
		s.giveRadio(s.incidents.edit(seen.Incident), node)
		return
	}
	incident := s.simsCall(node, in.Fix, call{waited: in.Heard.Waited}, report)
	s.sight(Sighting{Digest: in.Digest, Caller: node.ID, Incident: incident, Heard: true})
}

// simsCall is "!911" with the report's words, which are never a command. It
// returns the incident, or 0 if a lockout stopped the call or it joined the overflow.
func (s *step) simsCall(caller *Node, fix *hal.Fix, c call, report event.SIMSReport) int {
	if fix != nil {
		s.locate(caller, *fix)
	}
	report.Who = caller.who()
	u := &utterance{from: caller, whole: report.Message, command: &policy.Command{Verb: policy.VerbCall}}
	if s.isLockedOut(u) {
		report.Outcome = event.SIMSBlocked
		s.record(report)
		s.block(u)
		return 0
	}
	at := len(s.records) // the report comes before what it leads to, and names the incident
	s.record(report)
	words := radiotext.Words(report.Message)
	c.kinds, c.words = s.orNamed(s.policy.Menu.Mentioned(words), words), report.Message
	s.call(caller, c)
	report.Outcome, report.Incident = event.SIMSCalled, s.pagesFor(caller)
	s.records[at] = report
	return caller.Incident
}

func (s *step) simsCopy(from *Node, incident int, report event.SIMSReport) {
	report.Who, report.Outcome, report.Incident = from.who(), event.SIMSDuplicate, incident
	s.record(report)
}

// giveRadio hands an incident that a phone posted first to the node that sent
// it, so that its sender can be told that help is coming.
func (s *step) giveRadio(inc *Incident, node *Node) {
	standIn := s.nodes.edit(inc.Caller)
	if !standIn.Virtual || node.Incident != 0 || node.Lockout != nil {
		return
	}
	standIn.Incident, node.Incident = 0, inc.Number
	inc.Caller, inc.CallerName, inc.Unattended = node.ID, node.Name(), false
	if standIn.Fix != nil {
		node.Fix, standIn.Fix = standIn.Fix, nil
	}
	s.tellCaller(inc, s.standing(inc))
}

// sighting finds an earlier copy. One that is old, whose incident is history or
// whose lockout is over no longer counts: the same bytes are then a new call.
func (s *step) sighting(digest string) *Sighting {
	seen := s.sightings.get(digest)
	if seen == nil || s.isOld(seen) {
		return nil
	}
	caller := s.nodes.get(seen.Caller)
	stillBlocked := seen.Incident == 0 && caller != nil && caller.Lockout != nil
	if !stillBlocked && s.Recent(seen.Incident) == nil {
		return nil
	}
	return seen
}

func (s *step) isOld(seen *Sighting) bool { return s.now.Sub(seen.At) >= s.policy.Dispatch.RepageAfter }

func (s *step) sight(seen Sighting) {
	for _, old := range s.sightings.where(s.isOld) {
		s.sightings.delete(old.Digest)
	}
	if seen.At = s.now; s.sightings.len() < maxSightings {
		s.sightings.put(seen.Digest, &seen)
	}
}
