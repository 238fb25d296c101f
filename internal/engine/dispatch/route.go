package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// route asks the policy whom to page, and starts the need's escalation.
func (s *step) route(inc *Incident, kind policy.Kind, c call) *Need {
	need := &Need{Kind: kind, Words: c.words, NoResponse: c.noResponse, Origin: c.origin, Since: s.now.Add(-c.waited), Time: s.wall}
	need.Call, need.Floor = c.mark, c.severity
	call := s.asCall(inc, need)
	decision := s.policy.Decide(call)
	for _, fault := range decision.Faults {
		s.ruleFailed(fault)
	}
	need.Rules, need.Ladder, need.Uncertain, need.Severity = decision.Rules, decision.Ladder, decision.Uncertain, s.policy.Severity(call)

	index := inc.needIndex(kind)
	if index < 0 {
		index = len(inc.Needs)
		inc.Needs = append(inc.Needs, nil)
	} else {
		need.Calls = inc.Needs[index].Calls
	}
	need.answer(need.Call)
	inc.Needs[index] = need
	s.startRound(inc, index, decision.Page, false)

	s.record(event.Dispatched{
		Who: inc.who(), Trigger: need.trigger(), Context: c.words, GPS: s.gps(inc.Fix),
		RoutedTo: s.routedTo(decision.Page), Incident: inc.Number, Kind: string(kind),
		Routes: decision.Routes(), Paged: append([]string{}, decision.Page...), Rules: sources(decision.Rules),
		Severity: need.Severity, Uncertain: need.Uncertain, Origin: string(c.origin),
	})
	if isExercise(inc) {
		return need // it is granted no airtime
	}
	for _, rule := range decision.Rules {
		s.grant("route "+rule.Label, s.policy.GrantsOf(rule), inc.Caller)
	}
	return need
}

func (s *step) asCall(inc *Incident, need *Need) policy.Call {
	severity := max(inc.Advice.heeded(s.policy), need.Floor)
	if need.Origin == ByMayday || (need.Origin == ByBeacon && need.Kind == s.policy.Devices.SOSKind) {
		severity = policy.HighestSeverity
	}
	return policy.Call{
		Kind: need.Kind, Text: need.Words, Caller: inc.Caller, Time: need.Time,
		At: s.location(inc.Fix), NoResponse: need.NoResponse, Severity: severity, Crew: s.crew(),
		FromPeer: need.Origin == ByPeer || (len(inc.Needs) > 0 && inc.Needs[0].Origin == ByPeer && need.Origin == ByAdvice),
	}
}

// reroute pages whoever the routes now add, given a better position or a higher
// severity. Nobody is stood down.
func (s *step) reroute(inc *Incident, needs []*Need, reason string) {
	if inc.Twin.Quiet {
		return
	}
	for _, need := range needs {
		decision := s.policy.Decide(s.asCall(inc, need))
		fresh := slices.DeleteFunc(decision.Page, func(label string) bool { return slices.Contains(need.Paged, label) })
		if len(fresh) == 0 || (decision.Uncertain && reason == "located") {
			continue
		}
		need.Paged, need.Round, need.Uncertain = append(need.Paged, fresh...), append(need.Round, fresh...), decision.Uncertain
		for i, label := range fresh {
			s.pageResponder(inc, s.policy.Responder(label), pagePriority(i), true)
		}
		s.record(event.Escalated{Incident: inc.Number, Kind: string(need.Kind), Reason: reason, Rules: sources(decision.Rules), Paged: fresh})
	}
}

// sources leaves out the last resort, which is written nowhere.
func sources(rules []policy.Rule) []string {
	places := []string{}
	for _, rule := range rules {
		if rule.File != "" {
			places = append(places, rule.Source.String())
		}
	}
	return places
}

// trigger is the command that The Operator would have logged.
func (n *Need) trigger() string {
	if n.NoResponse {
		return "!" + string(policy.VerbMenu)
	}
	return "!" + string(n.Kind)
}

const allResponders = "ALL_RESPONDERS"

func (s *step) routedTo(labels []string) string {
	var nodes []string
	for _, label := range labels {
		if r := s.policy.Responder(label); r != nil && r.Peer == nil {
			nodes = append(nodes, r.Node.String())
		}
	}
	if len(nodes) != 1 && len(nodes) == len(s.policy.Responders) {
		return allResponders
	}
	return strings.Join(nodes, ",")
}
