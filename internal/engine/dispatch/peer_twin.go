package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Pairing is how an incident stands between a primary and its standby. Each
// has the incident. One keeps quiet only for as long as the other shows that it
// has all of it in hand, so any doubt ends in both paging.
type Pairing struct {
	Quiet bool       `json:"quiet,omitempty"`
	Due   event.Tick `json:"due_ns,omitempty"` // when we take over, unless the twin catches up
	Held  bool       `json:"held,omitempty"`   // our radio heard the caller, who has had no answer from us

	Report string `json:"report,omitempty"` // the key of the twin's
	Number int    `json:"number,omitempty"` // the twin's, which !ack takes too
	// Borrowed is set if responders know the incident only by the twin's number.
	Borrowed bool `json:"borrowed,omitempty"`
	Spoke    bool `json:"spoke,omitempty"` // we have paged for it

	Threat event.PeerThreat `json:"threat,omitzero"` // that it was opened for, at either gateway
}

// Spoken is the number that the incident goes by on the air.
func (inc *Incident) Spoken() int {
	if inc.Twin.Borrowed {
		return inc.Twin.Number
	}
	return inc.Number
}

// isOurNumber gives a primary the odd numbers and its standby the even ones, so
// that !ack 7 means one call to both, even in a partition.
func (s *step) isOurNumber(number int) bool {
	twin := s.policy.Peering.Twin
	return twin == nil || (number%2 == 0) == (twin.Role == policy.Primary)
}

// byNumber finds an open incident, for editing, by our number or the twin's.
func (s *step) byNumber(number int) *Incident {
	if inc := s.incidents.edit(number); inc != nil || number == 0 {
		return inc
	}
	for inc := range s.incidents.all() {
		if inc.Twin.Number == number {
			return s.incidents.edit(inc.Number)
		}
	}
	return nil
}

func (s *step) pair(inc *Incident, report string, number int) {
	inc.Twin.Report = report
	if !inc.Twin.Borrowed && !s.isOurNumber(number) && s.incidents.get(number) == nil {
		inc.Twin.Number, inc.Twin.Borrowed = number, inc.Twin.Quiet && !inc.Twin.Spoke
	}
}

// mutes reports whether a message is the twin's to send. Whoever speaks to this
// gateway is answered by it, and a dispatcher can page from it.
func (s *step) mutes(m *event.Message) bool {
	inc := s.Recent(m.Incident)
	if inc == nil || !inc.Twin.Quiet || m.Data != nil {
		return false
	}
	return m.Purpose != event.ForConfirm && m.Purpose != event.ForTell && m.Purpose != event.ForPage
}

// fitTwin returns the township's other gateway if a call can be left to it.
func (s *step) fitTwin() *Peer {
	if row := s.twinRow(); row != nil && !row.Silent && !row.Differs && row.Able {
		return row
	}
	return nil
}

func (s *step) isStandby() bool {
	return s.policy.Peering.Twin != nil && s.policy.Peering.Twin.Role == policy.Primary
}

// chooseLead is for a call that we heard ourselves. A standby gives its primary
// a moment to claim one that both can have heard.
func (s *step) chooseLead(inc *Incident, caller *Node, c call, isNew bool) {
	overheard := c.origin == ByTrigger || c.origin == ByRemote || (c.origin == "" && caller.OnChannel)
	if isNew && overheard && s.isStandby() && s.fitTwin() != nil {
		s.keepQuiet(inc, s.policy.Peering.Wait)
	}
	if !inc.Twin.Quiet {
		return
	}
	inc.Twin.Held = inc.Twin.Held || c.origin == ""
	switch theirs := s.twinReport(inc); {
	case !s.isStandby() && (theirs == nil || !theirs.Leads):
		inc.Twin.Due = max(s.now, 1) // it is us that the standby waits for
	case inc.Twin.Due != 0:
		inc.Twin.Due = min(inc.Twin.Due, s.now.Add(s.policy.Peering.Wait))
	}
}

func (s *step) keepQuiet(inc *Incident, patience time.Duration) {
	inc.Twin.Quiet, inc.Twin.Due = true, s.now.Add(patience)
	s.record(event.PeerActed{Peer: s.policy.Peering.Twin.Label, Act: event.ActLeft, Incident: inc.Number})
}

func (s *step) twinReport(inc *Incident) *event.PeerIncident {
	if theirs := s.shared.get(inc.Twin.Report); theirs != nil && !theirs.Unconfirmed && isOpen(theirs) {
		return &theirs.Report
	}
	return nil
}

// twinHasIt reports whether the twin pages for every call that we know of, and
// has every acceptance.
func (s *step) twinHasIt(inc *Incident) bool {
	theirs := s.twinReport(inc)
	if theirs == nil || !theirs.Leads {
		return false
	}
	return !slices.ContainsFunc(inc.Needs, func(need *Need) bool {
		return !slices.ContainsFunc(theirs.Needs, func(n event.PeerNeed) bool {
			return slices.Contains(n.Calls, need.Call) && need.Waiting() == (n.Accepted == nil)
		})
	})
}

// weighLead takes an incident over from the twin, or hands it back to the primary.
func (s *step) weighLead(inc *Incident) {
	twin, pairing := s.fitTwin(), &inc.Twin
	switch {
	case !pairing.Quiet:
		if twin != nil && s.isStandby() && s.twinHasIt(inc) && s.now.Sub(twin.HeardAt) < s.policy.Peering.SilentAfter {
			s.handBack(inc)
		}
	case twin == nil:
		s.takeOver(inc, "it cannot page")
	case s.twinHasIt(inc):
		s.incidents.edit(inc.Number).Twin.Due = 0
		s.awaitTwin(inc, twin.HeardAt.Add(s.policy.Peering.SilentAfter), "it fell silent")
	default:
		if pairing.Due == 0 {
			s.incidents.edit(inc.Number).Twin.Due = s.now.Add(s.policy.Peering.Wait)
		}
		s.awaitTwin(inc, pairing.Due, "it did not claim the call")
	}
}

func (s *step) awaitTwin(inc *Incident, until event.Tick, otherwise string) {
	if s.now < until {
		s.armBy(timer(timerPeers, inc.Number, dueLead), until)
		return
	}
	if twin := s.policy.Peering.Twin; s.now.Sub(s.peers.get(twin.Label).HeardAt) >= s.policy.Peering.SilentAfter {
		s.fallSilent(twin) // so that the next call does not wait for it
	}
	s.takeOver(inc, otherwise)
}

// armBy sets a timer, unless it is set for sooner.
func (s *step) armBy(id timerID, latest event.Tick) {
	if due := s.timers.due.get(id); due == nil || *due > latest {
		s.timers.set(id, latest)
	}
}

// takeOver pages all who were paged, since none can be known to have had it, and
// tells the caller where things stand.
func (s *step) takeOver(inc *Incident, reason string) {
	s.incidents.edit(inc.Number)
	held := inc.Twin.Held
	inc.Twin.Quiet, inc.Twin.Due, inc.Twin.Held = false, 0, false
	acted := event.PeerActed{Act: event.ActTookOver, Incident: inc.Number, Theirs: inc.Twin.Number, Reason: reason}
	if twin := s.policy.Peering.Twin; twin != nil {
		acted.Peer = twin.Label
	}
	s.record(acted)
	for index, need := range inc.Needs {
		if need.Waiting() {
			known := slices.DeleteFunc(slices.Clone(need.Paged), func(label string) bool { return s.policy.Responder(label) == nil })
			s.startRound(inc, index, known, false)
		}
	}
	if inc.Waiting() {
		s.firstPages(inc, inc.waitingNeeds())
	}
	if !held || !inc.Waiting() || s.shared.get(inc.Twin.Report).leads() {
		s.tellCaller(inc, s.standing(inc))
		return
	}
	latest := inc.Needs[len(inc.Needs)-1]
	s.acknowledge(inc, s.node(inc.Caller), call{noResponse: latest.NoResponse}, true)
	s.wantPosition(s.node(inc.Caller), inc.Fix)
	s.startTriage(inc, latest.Kind, !latest.NoResponse)
}

func (sh *Shared) leads() bool { return sh != nil && sh.Report.Leads }

func (s *step) handBack(inc *Incident) {
	s.incidents.edit(inc.Number)
	s.withdraw(about(inc, event.ForUpdate, event.ForQuestion))
	s.keepQuiet(inc, s.policy.Peering.Wait)
	s.weighLead(inc)
}
