package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A call is a request for help, however it was made.
type call struct {
	kinds      []policy.Kind
	words      string
	noResponse bool          // the caller fell silent at the menu
	origin     Origin        // empty for a caller's own text
	fix        *Fix          // where it is, if that may not be where the caller is
	waited     time.Duration // unread, before the gateway had it

	// These are set for a call that a peer tells of.
	mark     event.Mark
	severity int
}

// call pages for a caller. A caller has one incident: a further call joins it,
// and pages only for what is new.
func (s *step) call(caller *Node, c call) {
	if c.origin == "" {
		c.waited = max(c.waited, s.waited())
	}
	if c.origin.needsNoCredential() && s.turnsAway(caller, c) {
		return
	}
	known := s.heardOf(caller, c)
	isNew, texted := caller.Incident == 0, c.origin == ""
	inc := s.incidentOf(caller)
	s.chooseLead(inc, caller, c, isNew)
	s.placeCall(inc, c, isNew)
	if texted {
		c.words = s.takeMenu(caller, c)
	}
	if texted || c.origin == ByDispatcher {
		s.readCoordinates(inc, c.words)
	}
	if (texted && !c.noResponse) || c.origin == ByMayday {
		inc.callerSpoke()
	}

	var fresh []*Need
	for _, kind := range c.kinds {
		c.mark = s.markOf(caller.ID, kind)
		if inc.answers(c.mark) && known {
			continue
		}
		if s.isNews(inc, kind, c) {
			fresh = append(fresh, s.route(inc, kind, c))
		}
		inc.Need(kind).answer(c.mark)
	}
	if c.origin != ByAdvice && (!known || len(fresh) > 0) {
		s.retractSafe(inc)
		s.rememberCall(inc, c, fresh)
	}
	if len(fresh) > 0 {
		s.firstPages(inc, fresh)
	}
	if isNew {
		s.notifyPlugins(inc, "opened")
	}
	if texted || c.origin == ByMayday {
		inc.Unattended = false
		s.acknowledge(inc, caller, c, len(fresh) > 0)
		if !inc.Twin.Quiet {
			s.wantPosition(caller, inc.Fix)
		}
	}
	if texted && !inc.Twin.Quiet {
		s.startTriage(inc, c.kinds[0], !c.noResponse)
	}
	s.brief(inc)
}

// waited is how long the text that is being acted on lay unread.
func (s *step) waited() time.Duration {
	if s.heard == nil {
		return 0
	}
	return s.heard.Waited
}

func (s *step) incidentOf(caller *Node) *Incident {
	if inc := s.incidents.edit(caller.Incident); inc != nil {
		inc.CallerName = caller.Name()
		return inc
	}
	if s.counters.LastIncident++; !s.isOurNumber(s.counters.LastIncident) {
		s.counters.LastIncident++
	}
	inc := &Incident{
		Number: s.counters.LastIncident, Caller: caller.ID, CallerName: caller.Name(), FirstName: caller.Name(),
		Opened: s.wall, OpenedAt: s.now, Role: caller.Role,
		Fix: caller.Fix, HadGoodFix: s.isGood(caller.Fix), Unattended: true,
	}
	caller.Incident = inc.Number
	s.withdrawTurnedAway(caller)
	s.incidents.put(inc.Number, inc)
	return inc
}

func (s *step) placeCall(inc *Incident, c call, isNew bool) {
	switch {
	case c.fix == nil:
	case isNew:
		inc.Fix, inc.HadGoodFix = c.fix, s.isGood(c.fix)
	default:
		s.relocate(inc, c.fix)
	}
}

func (inc *Incident) callerSpoke() {
	inc.Unattended = false
	for _, need := range inc.Needs {
		need.NoResponse = false
	}
}

// isNews reports whether a call needs a page of its own. It does not if that
// kind of help is being paged for already, or was accepted a moment ago. A first
// mayday or safety beacon always does, and so does a call in an overflow that was
// accepted without it.
func (s *step) isNews(inc *Incident, kind policy.Kind, c call) bool {
	i := inc.needIndex(kind)
	if i < 0 {
		return true
	}
	need, urgent := inc.Needs[i], c.origin == ByMayday || c.origin == ByBeacon || c.origin == ByOverflow
	if need.Waiting() {
		return urgent && need.Origin != c.origin
	}
	return inc.Safe || c.noResponse || urgent || s.now.Sub(need.AcceptedAt) >= s.policy.Dispatch.RepageAfter
}

// firstPages sends each responder one page, however many needs name them.
func (s *step) firstPages(inc *Incident, needs []*Need) {
	if inc.Twin.Quiet {
		return
	}
	inc.Twin.Spoke = s.policy.Peering.Twin != nil
	var paged []string
	for _, need := range needs {
		for i, label := range need.Round {
			if !slices.Contains(paged, label) {
				paged = append(paged, label)
				s.pageResponder(inc, s.policy.Responder(label), pagePriority(i), true)
			}
		}
	}
	if len(paged) == 0 {
		s.pageChannel(inc)
	}
}

// acknowledge answers a caller. One who paged nobody new is told where things
// stand, unless that is about to be said anyway.
func (s *step) acknowledge(inc *Incident, caller *Node, c call, paged bool) {
	if !paged {
		if !inc.Waiting() || !s.isQueued(about(inc, event.ForReceived)) {
			s.tellCaller(inc, s.standing(inc))
		}
		return
	}
	message := policy.MsgCallReceived
	if c.noResponse {
		message = policy.MsgMenuSilence
	}
	s.withdraw(about(inc, event.ForStatus))
	s.tellResident(caller, event.ForReceived, event.Acknowledgement, inc.Number, s.say(message, s.holes(inc)))
}

// rememberCall puts a call in the history, from where those who are not paged
// for it will hear of it.
func (s *step) rememberCall(inc *Incident, c call, fresh []*Need) {
	if len(fresh) > 0 {
		s.remember(inc, Entry{From: FromCaller, Call: fresh[0].Kind, Text: c.words})
		return
	}
	if c.origin == ByOverflow { // it has a record of its own, and its words say whose it is
		s.remember(inc, Entry{From: FromCaller, Text: c.words})
		return
	}
	s.record(event.Repeated{Who: inc.who(), Context: c.words, Incident: inc.Number})
	topic := policy.MsgNoteCalledAgain
	switch {
	case c.noResponse:
		topic = policy.MsgFlagNoResponse
	case c.origin != "":
		topic = originFlags[c.origin]
	}
	s.remember(inc, Entry{From: FromCaller, Topic: s.say(topic, policy.Holes{}), Text: c.words})
}

// standing tells a caller whether anyone has accepted.
func (s *step) standing(inc *Incident) string {
	holes := s.holes(inc)
	if inc.Waiting() {
		return s.say(policy.MsgCallWaiting, holes)
	}
	page := inc.page(inc.Needs[len(inc.Needs)-1].AcceptedBy)
	holes.Responder = page.Name
	return s.say(progressMessages[page.Progress].toCaller, holes)
}

func (inc *Incident) who() event.Who { return event.Who{Sender: inc.Caller, Phone: inc.CallerName} }
