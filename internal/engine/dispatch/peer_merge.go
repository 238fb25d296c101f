package dispatch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxReportsPerPeer bounds what one peer can make us remember.
const maxReportsPerPeer = 2000

// A merge folds a peer's report into our incident for the same call.
type merge struct {
	*step
	from   *policy.Peer
	twin   bool
	theirs *Shared
	before event.PeerIncident // their last report, or zero
	inc    *Incident
}

func (s *step) takeReport(p *policy.Peer, report event.PeerIncident) {
	m := merge{step: s, from: p, twin: p.Role.Twin() && !s.peers.get(p.Label).Differs && report.Caller.IsNode()}
	key := sharedKey(p.Label, report.ID)
	if m.theirs = s.shared.edit(key); m.theirs == nil {
		s.makeRoomFor(p)
		m.theirs = &Shared{From: p.Label}
		s.shared.put(key, m.theirs)
	}
	m.before = m.theirs.Report
	s.sendPeer(p, "got "+report.ID, event.PeerMessage{Got: &event.PeerReceipt{ID: report.ID, Version: max(report.Version, m.before.Version)}})
	if report.Version < m.before.Version {
		return
	}
	m.theirs.Fix, report.Fix = s.fromPeerFix(report.Fix), nil
	m.theirs.Report, m.theirs.At, m.theirs.Unconfirmed = tidyReport(report), s.now, false
	if (m.twin || p.Role == policy.Neighbour) && m.find() {
		m.link(key)
		m.takeCalls()
		m.takeAnswers()
		m.takeNews()
		m.takeClosing()
	}
}

// makeRoomFor forgets a peer's oldest report, a closed one if it can.
func (s *step) makeRoomFor(p *policy.Peer) {
	all := s.shared.where(func(sh *Shared) bool { return sh.From == p.Label })
	if len(all) < maxReportsPerPeer {
		return
	}
	if closed := slices.DeleteFunc(slices.Clone(all), isOpen); len(closed) > 0 {
		all = closed
	}
	oldest := slices.MinFunc(all, func(a, b *Shared) int { return cmp.Compare(a.At, b.At) })
	s.shared.delete(sharedKey(p.Label, oldest.Report.ID))
}

// find looks for our incident, and opens one if the report calls for that.
func (m *merge) find() bool {
	report := &m.theirs.Report
	for inc := range m.Incidents() {
		if inc.Number == m.theirs.Local || slices.ContainsFunc(inc.marks(), report.Answers) {
			m.inc = m.incidents.edit(inc.Number)
			return true
		}
	}
	if report.Closed != nil || m.isOver() {
		return false
	}
	switch {
	case m.twin && m.findThreat():
	case m.twin:
		m.inc = m.mirror()
	case slices.ContainsFunc(report.Needs, isRequest):
		m.inc = m.incidentOf(m.standIn())
		m.inc.Fix, m.inc.HadGoodFix = m.theirs.Fix, m.isGood(m.theirs.Fix)
		m.record(event.PeerActed{Peer: m.from.Label, Act: event.ActHelping, Incident: m.inc.Number, Theirs: report.Number})
	}
	return m.inc != nil
}

func isRequest(need event.PeerNeed) bool { return need.Asked && need.Accepted == nil }

// isOver reports whether we have closed every call in the report, and if so
// makes sure that the peer hears it.
func (m *merge) isOver() bool {
	marks := m.theirs.Report.Marks()
	for own := range m.shared.all() {
		if own.From != "" || isOpen(own) || !own.Report.Covers(marks) {
			continue
		}
		if m.theirs.Local != own.Local || !slices.Equal(marks, m.before.Marks()) {
			m.remind(m.from, own)
		}
		m.theirs.Local = own.Local
		return true
	}
	return false
}

// mirror returns the caller's incident. A new one is left to the twin, which heard the call.
func (m *merge) mirror() *Incident {
	report := &m.theirs.Report
	caller := m.node(report.Caller)
	if report.Virtual && caller.Heard.IsZero() {
		caller.Virtual = true
	}
	caller.LongName = cmp.Or(caller.LongName, report.CallerName)
	isNew := caller.Incident == 0
	inc := m.incidentOf(caller)
	if isNew {
		inc.Unattended, inc.Twin.Threat = report.Unattended, report.Threat
		inc.Fix = cmp.Or(m.theirs.Fix, inc.Fix)
		inc.HadGoodFix = m.isGood(inc.Fix)
		m.keepQuiet(inc, 2*m.policy.Peering.Wait) // the twin may itself be waiting for us
	}
	return inc
}

// standIn is a caller for a neighbour's incident. The real one is on their mesh.
func (m *merge) standIn() *Node {
	report := &m.theirs.Report
	caller := m.node(hal.VirtualNode(fmt.Sprintln("aid", m.from.Label, report.ID)))
	name := m.say(policy.MsgPeerCall, policy.Holes{Place: m.from.Name, Number: report.Number})
	if report.CallerName != "" {
		name = m.say(policy.MsgPeerPerson, policy.Holes{Name: report.CallerName, Place: name})
	}
	caller.Virtual, caller.LongName = true, name
	return caller
}

func (m *merge) link(key string) {
	inc, report := m.inc, &m.theirs.Report
	if m.twin && (report.Closed == nil || inc.Twin.Report == "") {
		m.pair(inc, key, report.Number)
	}
	if m.theirs.Local == inc.Number {
		return
	}
	m.theirs.Local, inc.Peers = inc.Number, with(inc.Peers, m.from.Label)
	m.before = event.PeerIncident{} // all of it is news to this incident
	m.record(event.PeerActed{Peer: m.from.Label, Act: event.ActLinked, Incident: inc.Number, Theirs: report.Number})
	if own := m.shared.get(sharedKey("", inc.sharedID())); own != nil && own.reader(m.from.Label) != nil {
		m.remind(m.from, own) // it may have had no incident to fold ours into
	}
}

// tidyReport makes a peer's texts as harmless as our own callers'.
func tidyReport(report event.PeerIncident) event.PeerIncident {
	words := func(text string) string { return radiotext.Clean(radiotext.Cut(text, maxOrderBytes)) }
	report.CallerName, report.Severity = peerName(report.CallerName), min(max(report.Severity, 1), policy.HighestSeverity)
	report.Needs, report.Said, report.Crew = slices.Clone(report.Needs), slices.Clone(report.Said), slices.Clone(report.Crew)
	for i, need := range report.Needs {
		report.Needs[i].Kind, report.Needs[i].Words = peerName(need.Kind), words(need.Words)
		if need.Accepted != nil {
			report.Needs[i].Accepted = new(tidyCrew(*need.Accepted))
		}
	}
	for i, line := range report.Said {
		report.Said[i] = event.PeerLine{Topic: peerName(line.Topic), Text: words(line.Text)}
	}
	for i, crew := range report.Crew {
		report.Crew[i] = tidyCrew(crew)
	}
	if c := report.Closed; c != nil {
		report.Closed = &event.PeerClose{By: tidyCrew(c.By), Reason: words(c.Reason)}
	}
	return report
}

func tidyCrew(crew event.PeerCrew) event.PeerCrew {
	crew.Label, crew.Name = peerName(crew.Label), peerName(crew.Name)
	return crew
}

// peerName leaves room for a name with its township's after it.
func peerName(name string) string { return radiotext.Cut(radiotext.Inert(name), 3*maxNameBytes) }
