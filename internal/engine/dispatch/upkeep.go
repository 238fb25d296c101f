package dispatch

import (
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	// maxHistory bounds the changes of revision that are remembered.
	maxHistory = 1000
	// lossAlarmFor is long enough for someone who looks in once a week.
	lossAlarmFor = 8 * 24 * time.Hour
)

func (s *step) noteApplied(applied *event.PolicyApplied) {
	next := 0
	if rows := s.applied.rows; len(rows) > 0 {
		next = rows[len(rows)-1].key + 1
	}
	s.applied.delete(next - maxHistory)
	s.applied.put(next, &Applied{Time: s.wall, PolicyApplied: *applied})
}

// upkeep fires no timer: after a recovery, none may until the run has started.
func (s *step) upkeep(u *event.Upkeep) {
	switch {
	case u.Forget:
		s.forget(s.now.Add(-s.policy.Retention.Nodes))
	case u.Pruned != nil:
		s.pruned(*u.Pruned)
	case u.Recovered != nil:
		s.recovered(*u.Recovered)
	}
}

func (s *step) pruned(p event.Pruned) {
	s.record(p)
	if p.ForRoom {
		s.raiseAlarm("retention", "The store reached its size, so records were removed before their time. "+
			"Export the log if you need what is left, and raise store in the policy's retention block.", lossAlarmFor)
	}
}

func (s *step) recovered(r event.Recovered) {
	s.record(r)
	s.counters.LastIncident = max(s.counters.LastIncident, r.LastIncident)
	const advice = "Ask the responders which calls are open, and check the lockouts and the field devices."
	switch r.From {
	case event.FromNothing:
		s.raiseAlarm("state_lost", "The store was damaged, and all that the gateway knew is lost. "+advice, lossAlarmFor)
	case event.FromPartOfLog:
		since := r.AsOf.In(s.policy.Town.Zone).Format("2006-01-02 15:04")
		s.raiseAlarm("state_lost", fmt.Sprintf("The store was damaged, and what happened after %s is lost. %s", since, advice), lossAlarmFor)
	}
	if r.StandDown {
		s.dropAll(s.dispatcher(&event.Order{By: r.By}))
	}
}

// dropAll ends all that could page someone, and tells nobody. That goes for peers
// too: a call that one still has open is not over, and comes back from there.
func (s *step) dropAll(by *policy.Responder) {
	s.endDrill()
	s.endRollCall()
	for _, inc := range slices.Collect(s.incidents.all()) {
		s.closeIncident(s.incidents.edit(inc.Number), by, "open in an old backup")
		s.shared.delete(sharedKey("", inc.sharedID()))
	}
	s.incidents.forgetNotes()
	for _, node := range s.nodes.where(func(n *Node) bool { return n.Menu != nil }) {
		s.closeMenu(s.nodes.edit(node.ID))
	}
	for _, held := range s.remotes.where(func(r *Remote) bool { return r.Held != nil }) {
		s.remotes.delete(held.Digest)
	}
	s.withdrawCommands()
	for _, m := range slices.Collect(s.outbox.all()) {
		s.abandon(m, "withdrawn")
	}
}

// forget drops what was learnt of people before a time, unless a call hangs on it.
func (s *step) forget(before event.Tick) {
	var gone event.Forgotten
	s.forgetPeopleOfDrills(func(span Span) bool { return span.Over && span.Until < before })
	for _, m := range s.members.where(func(m *Member) bool { return !m.Online && m.SOS == nil }) {
		if node := s.nodes.get(m.Node); node == nil || node.HeardAt < before {
			s.members.delete(m.key())
		}
	}
	for _, node := range s.nodes.where((*Node).isIdle) {
		s.forgetOf(node, before, &gone)
	}
	for _, entry := range s.inbox.where(func(e *InboxEntry) bool { return e.At < before }) {
		s.inbox.delete(entry.ID)
		gone.Inbox++
	}
	if gone != (event.Forgotten{}) {
		s.record(gone)
	}
}

// isIdle reports whether no call, order or trigger's clock is under way for a node.
func (n *Node) isIdle() bool {
	for _, w := range n.Watches {
		if w.Due != 0 {
			return false
		}
	}
	return n.Incident == 0 && n.Menu == nil && n.Lockout == nil
}

func (s *step) forgetOf(node *Node, before event.Tick, gone *event.Forgotten) {
	if node.Chat != nil && node.Chat.Expires < s.now {
		s.nodes.edit(node.ID).Chat = nil
	}
	if node.Fix != nil && node.Fix.HeardAt < before {
		s.nodes.edit(node.ID).Fix = nil
		for _, w := range node.Watches {
			w.Anchor = nil
		}
		gone.Positions++
	}
	if node.HeardAt >= before || node.Rooms > 0 || s.policy.Names(node.ID) || s.devices.get(node.ID) != nil {
		return
	}
	switch {
	case node.Key.IsZero() && len(node.Watches) == 0:
		s.nodes.delete(node.ID)
		gone.Nodes++
	case node.LongName != "" || node.ShortName != "" || !node.Heard.IsZero():
		// A key is hard to get again, and a trigger that has fired must not fire anew.
		s.nodes.put(node.ID, &Node{
			ID: node.ID, Key: node.Key, Client: node.Client, Virtual: node.Virtual, Threat: node.Threat,
			HeardAt: node.HeardAt, Fix: node.Fix, SeenEncrypted: node.SeenEncrypted, Watches: node.Watches,
		})
		gone.Nodes++
	}
}
