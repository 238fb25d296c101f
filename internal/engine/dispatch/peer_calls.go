package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// takeCalls adds the calls that we lack. One that nobody has accepted is routed
// by our own policy, unless we are paging for that kind of help already.
func (m *merge) takeCalls() {
	inc, report := m.inc, &m.theirs.Report
	isNew, called := len(inc.Needs) == 0, false
	var fresh []*Need
	for _, theirs := range report.Needs {
		need := m.counterpart(theirs)
		wanted := report.Closed == nil && (m.twin || isRequest(theirs))
		unknown := !inc.answers(theirs.Call)
		if wanted && (need == nil || (unknown && theirs.Accepted == nil && !need.Waiting())) {
			if need = m.routeTheirs(theirs); theirs.Accepted == nil {
				fresh = append(fresh, need)
			}
		}
		if need != nil && (m.twin || theirs.Asked) {
			called = m.takeMarks(need, theirs, wanted) || called
		}
	}
	if len(fresh) > 0 {
		m.retractSafe(inc)
		m.firstPages(inc, fresh)
	}
	if isNew {
		m.notifyPlugins(inc, "opened")
	}
	if m.twin && report.Closed == nil && (called || len(fresh) > 0) {
		m.answerCaller(len(fresh) > 0)
	}
}

// takeMarks reports whether any was new. A closed report's are taken too, so
// that a third gateway's closing covers them.
func (m *merge) takeMarks(need *Need, theirs event.PeerNeed, wanted bool) (added bool) {
	for _, call := range theirs.Calls {
		room := len(need.Calls) < event.MaxPeerCalls || (wanted && call == theirs.Call && !m.before.Answers(call))
		if room && !m.inc.answers(call) {
			need.answer(call)
			added = true
		}
	}
	return added
}

// answerCaller follows a call that only the twin heard, or heard first.
func (m *merge) answerCaller(paged bool) {
	caller := m.node(m.inc.Caller)
	m.closeMenu(caller) // they have answered the twin's
	if m.inc.Unattended = m.inc.Unattended && m.theirs.Report.Unattended; !m.inc.Unattended && !m.theirs.Report.Leads {
		m.acknowledge(m.inc, caller, call{}, paged)
	}
}

// counterpart is our need for one of theirs, or nil.
func (m *merge) counterpart(theirs event.PeerNeed) *Need {
	for _, need := range m.inc.Needs {
		if slices.Contains(need.Calls, theirs.Call) {
			return need
		}
	}
	if kind, _ := m.kindOf(theirs); m.inc.needIndex(kind) >= 0 {
		return m.inc.Need(kind)
	}
	return nil
}

// kindOf takes a kind that we do not have for the unknown one, and puts its name among the words.
func (m *merge) kindOf(theirs event.PeerNeed) (kind policy.Kind, words string) {
	kind, err := m.policy.ParseKind(theirs.Kind)
	if err != nil {
		return m.policy.Menu.UnknownKind, radiotext.Clean(theirs.Kind + " " + theirs.Words)
	}
	return kind, theirs.Words
}

func (m *merge) routeTheirs(theirs event.PeerNeed) *Need {
	if need := m.mirrorThreatPage(theirs); need != nil {
		return need
	}
	kind, words := m.kindOf(theirs)
	c := call{words: words, noResponse: theirs.NoResponse, origin: Origin(theirs.Origin), mark: theirs.Call}
	if _, known := originFlags[c.origin]; !known {
		c.origin = ""
	}
	if !m.twin {
		c.origin, c.severity = ByPeer, m.theirs.Report.Severity
	}
	need := m.route(m.inc, kind, c)
	m.remember(m.inc, Entry{From: FromCaller, Call: kind, Text: words})
	return need
}
