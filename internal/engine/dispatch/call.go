package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A call is a request for help, however it was made.
type call struct {
	kinds      []policy.Kind
	words      string
	noResponse bool
}

// call pages for a caller. A caller has one incident: a further call joins it,
// and pages only for what is new.
func (s *step) call(caller *Node, c call) {
	c.words = s.takeMenu(caller, c)
	inc := s.incidentOf(caller)
	if !c.noResponse {
		inc.callerSpoke()
	}
	s.readCoordinates(inc, c.words)

	var fresh []*Need
	for _, kind := range c.kinds {
		if s.isNews(inc, kind, c) {
			fresh = append(fresh, s.route(inc, kind, c))
		}
	}
	s.retractSafe(inc)
	if len(fresh) == 0 {
		s.repeatCall(inc, caller, c)
	} else {
		s.firstPages(inc, fresh)
		s.remember(inc, Entry{From: FromCaller, Call: fresh[0].Kind, Text: c.words})
		s.acknowledge(inc, caller, c)
	}
	s.wantPosition(caller, inc.Fix)
	s.startTriage(inc, c.kinds[0], !c.noResponse)
	s.brief(inc)
}

func (s *step) incidentOf(caller *Node) *Incident {
	if inc := s.incidents.edit(caller.Incident); inc != nil {
		inc.CallerName = caller.Name()
		return inc
	}
	s.counters.LastIncident++
	inc := &Incident{
		Number: s.counters.LastIncident, Caller: caller.ID, CallerName: caller.Name(),
		Opened: s.wall, OpenedAt: s.now,
		Fix: caller.Fix, HadGoodFix: s.isGood(caller.Fix),
	}
	caller.Incident = inc.Number
	s.incidents.put(inc.Number, inc)
	return inc
}

func (inc *Incident) callerSpoke() {
	for _, need := range inc.Needs {
		need.NoResponse = false
	}
}

// isNews reports whether a call needs a page of its own. It does not if that
// kind of help is being paged for already, or was accepted a moment ago.
func (s *step) isNews(inc *Incident, kind policy.Kind, c call) bool {
	i := inc.needIndex(kind)
	if i < 0 {
		return true
	}
	need := inc.Needs[i]
	if need.Waiting() {
		return false
	}
	return inc.Safe || c.noResponse || s.now.Sub(need.AcceptedAt) >= s.policy.Dispatch.RepageAfter
}

// route asks the policy whom to page, and starts the need's escalation.
func (s *step) route(inc *Incident, kind policy.Kind, c call) *Need {
	decision := s.policy.Decide(policy.Call{
		Kind: kind, Text: c.words, Caller: inc.Caller, Time: s.wall,
		Located: inc.Fix != nil, NoResponse: c.noResponse,
	})
	for _, fault := range decision.Faults {
		s.ruleFailed(fault)
	}
	need := &Need{
		Kind: kind, Words: c.words, NoResponse: c.noResponse, Since: s.now,
		Routes: decision.Routes, Ladder: decision.Ladder,
	}
	index := inc.needIndex(kind)
	if index < 0 {
		index = len(inc.Needs)
		inc.Needs = append(inc.Needs, nil)
	}
	inc.Needs[index] = need
	s.startRound(inc, index, decision.Page)

	s.record(event.Dispatched{
		Who: inc.who(), Trigger: need.trigger(), Context: c.words, GPS: s.gps(inc.Fix),
		RoutedTo: s.routedTo(decision.Page), Incident: inc.Number, Kind: string(kind),
		Routes: decision.Routes, Paged: append([]string{}, decision.Page...),
	})
	return need
}

// firstPages sends each responder one page, however many needs name them.
func (s *step) firstPages(inc *Incident, needs []*Need) {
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

func (s *step) acknowledge(inc *Incident, caller *Node, c call) {
	message := policy.MsgCallReceived
	if c.noResponse {
		message = policy.MsgMenuSilence
	}
	s.withdraw(about(inc, event.ForStatus))
	s.tellResident(caller, event.ForReceived, event.Acknowledgement, inc.Number, s.say(message, s.holes(inc)))
}

// repeatCall passes on a call that pages nobody new, and tells the caller where
// things stand, unless that is about to be said anyway.
func (s *step) repeatCall(inc *Incident, caller *Node, c call) {
	s.record(event.Repeated{Who: inc.who(), Context: c.words, Incident: inc.Number})
	topic := s.say(policy.MsgNoteCalledAgain, policy.Holes{})
	if c.noResponse {
		topic = s.say(policy.MsgFlagNoResponse, policy.Holes{})
	}
	s.remember(inc, Entry{From: FromCaller, Topic: topic, Text: c.words})
	if !inc.Waiting() || !s.isQueued(about(inc, event.ForReceived)) {
		s.tellResident(caller, event.ForStatus, event.Acknowledgement, inc.Number, s.standing(inc))
	}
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

// trigger is the command that The Operator would have logged.
func (n *Need) trigger() string {
	if n.NoResponse {
		return "!" + string(policy.VerbMenu)
	}
	return "!" + string(n.Kind)
}

const allResponders = "ALL_RESPONDERS"

func (s *step) routedTo(labels []string) string {
	if len(labels) != 1 && len(labels) == len(s.policy.Responders) {
		return allResponders
	}
	var nodes []string
	for _, label := range labels {
		if r := s.policy.Responder(label); r != nil {
			nodes = append(nodes, r.Node.String())
		}
	}
	return strings.Join(nodes, ",")
}
