package dispatch

import (
	"cmp"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// takeAnswers does for a person's word to the peer what their word to us would
// do. An acceptance counts only for a call that the peer knew of.
func (m *merge) takeAnswers() {
	inc, report := m.inc, &m.theirs.Report
	if page := inc.page(m.from.Responder.Label); page != nil && report.Closed == nil {
		page.Stage, page.Shown, page.Failure, page.Due = hal.Delivered, true, "", 0
	}
	for index, need := range inc.Needs {
		i := slices.IndexFunc(report.Needs, func(n event.PeerNeed) bool { return slices.Contains(n.Calls, need.Call) })
		if i < 0 || !need.Waiting() {
			continue
		}
		theirs := report.Needs[i]
		if m.twin {
			m.takePages(need, theirs)
		}
		if theirs.Accepted != nil {
			r := m.person(*theirs.Accepted)
			page := inc.involve(r)
			m.settleNeed(inc, index, r.Label)
			m.announceProgress(inc, r, page, cmp.Or(page.Progress, Accepted), []*Need{need})
		}
	}
	for _, crew := range report.Crew {
		m.takeProgress(crew)
	}
}

// takePages notes whom the twin has paged, so that either gateway understands
// their !ack, and tells them what follows.
func (m *merge) takePages(need *Need, theirs event.PeerNeed) {
	for _, label := range theirs.Paged {
		r := m.policy.Responder(label)
		shown := slices.Contains(theirs.Shown, label)
		if r == nil || (!shown && !m.inc.Twin.Quiet) {
			continue
		}
		if need.Paged = with(need.Paged, label); shown {
			page := m.inc.involve(r)
			page.Shown, page.Stage = true, cmp.Or(page.Stage, hal.Sent)
			need.Shown = with(need.Shown, label)
		}
	}
}

func (m *merge) takeProgress(crew event.PeerCrew) {
	r, progress, known := m.person(crew), Progress(crew.Progress), Progress("")
	if page := m.inc.page(r.Label); page != nil {
		known = page.Progress
	}
	// Having taken an earlier call, they must not seem to be coming for one that waits.
	if known.before(progress) && slices.ContainsFunc(m.inc.Needs, m.isAnswered) {
		m.announceProgress(m.inc, r, m.inc.involve(r), progress, nil)
	}
}

func (m *merge) isAnswered(need *Need) bool {
	return !need.Waiting() && m.theirs.Report.Answers(need.Call)
}

// person is one of our own responders, if the twin means one. All others go by
// the peer's label.
func (m *merge) person(crew event.PeerCrew) *policy.Responder {
	r := *m.from.Responder
	if own := m.policy.Responder(crew.Label); m.twin && own != nil {
		if own.Peer == nil {
			return own
		}
		r = *own
	}
	switch {
	case m.twin:
		r.Name = cmp.Or(crew.Name, r.Name)
	case crew.Name != "":
		r.Name = peerName(m.say(policy.MsgPeerPerson, policy.Holes{Name: crew.Name, Place: m.from.Name}))
	}
	return &r
}

// takeNews passes on what the peer has learned of the caller since its last report.
func (m *merge) takeNews() {
	inc, report := m.inc, &m.theirs.Report
	if report.Closed != nil || (report.Aid && !m.twin) {
		return
	}
	if fix := m.theirs.Fix; fix != nil && (inc.Fix == nil || (report.Moves != m.before.Moves && m.isNewer(fix, inc.Fix))) && m.relocate(inc, fix) {
		inc.PeerMoves++
	}
	for _, line := range report.Said {
		have := slices.ContainsFunc(inc.History, func(e Entry) bool { return e.From == FromCaller && e.Text == line.Text })
		if !have && !slices.Contains(m.before.Said, line) {
			m.remember(inc, Entry{From: FromCaller, Topic: line.Topic, Text: line.Text})
		}
	}
	if report.Safe && !m.before.Safe && !inc.Safe && report.Covers(inc.marks()) {
		m.announceSafe(inc, m.say(policy.MsgCancelled, m.holes(inc)))
		m.record(event.Safe{Who: inc.who(), Incident: inc.Number, Told: inc.responders()})
	}
	m.brief(inc)
}

func (s *step) isNewer(fix, than *Fix) bool {
	age, known := s.Age(fix, s.now)
	other, otherKnown := s.Age(than, s.now)
	return !otherKnown || (known && age <= other)
}

// takeClosing closes our incident if the peer's closing was a responder's word
// on all of it. A call that the peer never knew of keeps it open.
func (m *merge) takeClosing() {
	inc, report := m.inc, &m.theirs.Report
	if report.Closed == nil {
		return
	}
	if !report.Covers(inc.marks()) || !m.mayClose() {
		if page := inc.page(m.from.Responder.Label); page != nil && page.Progress == "" && page.Failure == "" {
			m.unheard(inc, page, "they closed it without accepting")
		}
		return
	}
	closer := *m.person(report.Closed.By)
	closer.Peer = m.from // whose gateway has answered them
	m.closeIncident(inc, &closer, report.Closed.Reason)
}

// mayClose lets a neighbour close a call of its own, or one that it alone answered.
func (m *merge) mayClose() bool {
	if m.twin || (m.inc.isAid() && !m.theirs.Report.Aid) {
		return true
	}
	label := m.from.Responder.Label
	return !m.inc.Waiting() && !slices.ContainsFunc(m.inc.Pages, func(p *Page) bool { return p.Progress != "" && p.Responder != label })
}
