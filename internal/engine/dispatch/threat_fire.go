package dispatch

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// FromThreat is the source of a fix that is the middle of a threat.
const FromThreat FixSource = "estimated"

// maxListBytes keeps a page's list of evidence to a part of its packet.
const maxListBytes = 60

// watchThreat fires the triggers that a threat is of concern to, once each.
func (s *step) watchThreat(threat *Threat, held map[string]sdk.Observation) {
	for _, t := range s.policy.Triggers {
		if _, fired := threat.Fired[t.Label]; fired || t.On != policy.OnThreat || s.isCoolingDown(t) {
			continue
		}
		if s.mustWaitToPage(t) && s.twinsIncident(threat, t) == nil {
			continue
		}
		if evidence := threat.Cited(held); t.Concern.Covers(threat.Kind, threat.Level) && isEnough(t.Concern, evidence) {
			s.fireFor(threat, t, evidence)
		}
	}
}

func (s *step) isCoolingDown(t *policy.Trigger) bool {
	for threat := range s.threats.all() {
		if at, fired := threat.Fired[t.Label]; fired && s.now.Sub(at) < t.Cooldown {
			return true
		}
	}
	return false
}

// mustWaitToPage keeps a faulty camera or plugin from filling the air with pages
// that escalate, at the cost of people's own calls. The trigger fires later, if
// its threat still stands.
func (s *step) mustWaitToPage(t *policy.Trigger) bool {
	pages := slices.ContainsFunc(t.Actions, opensIncident)
	return pages && len(s.incidents.where(func(inc *Incident) bool { return inc.Waiting() && s.isOfThreat(inc) })) >= s.policy.Threats.Unaccepted
}

func opensIncident(a *policy.Action) bool { return a.Do == policy.Page || a.Do == policy.Open }

// isEnough counts callers and sources, around each piece of evidence in turn if
// they must be close.
func isEnough(c policy.Concern, evidence []sdk.Observation) bool {
	callsIn := func(group []sdk.Observation) []sdk.Observation {
		return slices.DeleteFunc(slices.Clone(group), func(o sdk.Observation) bool {
			return o.Incident == 0 || (c.Kind != "" && o.Kind != c.Kind)
		})
	}
	suffices := func(group []sdk.Observation) bool {
		return sourcesOf(callsIn(group)) >= c.Calls && sourcesOf(group) >= c.Sources
	}
	if c.Sources == 0 {
		evidence = callsIn(evidence)
	}
	if !suffices(evidence) {
		return false
	}
	return c.Within == 0 || slices.ContainsFunc(evidence, func(middle sdk.Observation) bool {
		return suffices(slices.DeleteFunc(slices.Clone(evidence), func(o sdk.Observation) bool {
			return !mayBeWithin(c.Within, middle.Position, o.Position)
		}))
	})
}

// mayBeWithin gives a blurred position the benefit of the doubt, as routes do. But
// a blurred middle does not bring together sharp ones that are known to be apart.
func mayBeWithin(limit geo.Meters, middle, p *sdk.Position) bool {
	if middle == nil || p == nil {
		return false
	}
	apart := geo.Point{Lat: middle.Lat, Lon: middle.Lon}.Distance(geo.Point{Lat: p.Lat, Lon: p.Lon})
	return apart <= limit+geo.Meters(*p.Uncertainty+min(*p.Uncertainty, *middle.Uncertainty))
}

// fireFor runs a trigger's actions for a node that stands in for the threat.
func (s *step) fireFor(threat *Threat, t *policy.Trigger, evidence []sdk.Observation) {
	id, fix := s.standInFor(threat, t), s.middleOf(threat)
	about := policy.Call{Kind: s.kindFor(threat), Caller: id, Time: s.wall, At: s.location(fix), Crew: s.crew()}
	percent := math.Round(100 * threat.Confidence)
	allowed, fault := s.policy.Allows(t, about, percent)
	if s.noteFault(fault); !allowed {
		return
	}
	threat.Fired[t.Label] = s.now
	if inc := s.twinsIncident(threat, t); inc != nil {
		id, t = inc.Caller, s.joinTwin(inc, t)
	}
	node := s.node(id)
	node.Virtual, node.Threat, node.LongName, node.Fix = true, threat.Number, t.Label, fix

	holes := s.triggerHoles(node, t, occasion{value: &percent})
	holes.Number, holes.Level, holes.Count, holes.List = threat.Number, string(threat.Level), threat.Sources, listOf(threat, evidence)
	if holes.Kind = strings.ToUpper(threat.Kind); string(about.Kind) == threat.Kind {
		holes.Kind = s.policy.KindName(about.Kind)
	}
	s.runActions(node, t, about, holes, &percent)
	if inc := s.incidents.edit(node.Incident); inc != nil && s.policy.Peering.Twin != nil {
		inc.Twin.Threat = event.PeerThreat{Trigger: t.Label, Kind: threat.Kind}
	}
}

func (s *step) middleOf(threat *Threat) *Fix {
	return &Fix{Point: threat.Point, Uncertainty: max(threat.Radius, 1), Source: FromThreat, HeardAt: s.now}
}

// kindFor is the kind of incident that a threat pages as.
func (s *step) kindFor(threat *Threat) policy.Kind {
	if kind, err := s.policy.ParseKind(threat.Kind); err == nil {
		return kind
	}
	return s.policy.Devices.HelpKind
}

// listOf names a threat's incidents, and then its other sources.
func listOf(threat *Threat, evidence []sdk.Observation) string {
	var names []string
	for _, number := range threat.Incidents {
		names = append(names, fmt.Sprint("#", number))
	}
	for _, o := range evidence {
		if o.Incident == 0 {
			names = with(names, radiotext.Inert(o.Source))
		}
	}
	return abridge(strings.Join(names, ", "), maxListBytes)
}

// pageFor opens an incident for those whom a trigger names, whatever the routes
// say. Like any other, it escalates until someone accepts it.
func (s *step) pageFor(standIn *Node, t *policy.Trigger, about policy.Call, labels []string, words string) {
	isNew := standIn.Incident == 0
	inc := s.incidentOf(standIn)
	s.chooseLead(inc, standIn, call{origin: ByTrigger}, isNew)
	s.addTriggersNeed(inc, &Need{Kind: about.Kind, Words: words, Severity: s.policy.Severity(about)}, t, labels)
	if !inc.Twin.Quiet {
		s.pageBehindCalls(inc, labels)
	}
	s.notifyPlugins(inc, "opened")
}

func (s *step) addTriggersNeed(inc *Incident, need *Need, t *policy.Trigger, labels []string) {
	need.Origin, need.Since, need.Time, need.Rules = ByTrigger, s.now, s.wall, []policy.Rule{t.Rule}
	inc.Needs = append(inc.Needs, need)
	s.startRound(inc, len(inc.Needs)-1, labels, false)
	s.record(event.Dispatched{
		Who: inc.who(), Trigger: need.trigger(), Context: need.Words, GPS: s.gps(inc.Fix),
		RoutedTo: s.routedTo(labels), Incident: inc.Number, Kind: string(need.Kind),
		Routes: []string{}, Paged: labels, Rules: sources(need.Rules), Severity: need.Severity, Origin: string(ByTrigger),
	})
	s.rememberCall(inc, call{words: need.Words, origin: ByTrigger}, []*Need{need})
}

// pageBehindCalls lets the pages for the calls that led to a threat go first.
func (s *step) pageBehindCalls(inc *Incident, labels []string) {
	inc.Twin.Spoke = s.policy.Peering.Twin != nil
	for _, label := range labels {
		s.pageResponder(inc, s.policy.Responder(label), event.OtherPage, true)
	}
	if len(labels) == 0 {
		s.pageChannel(inc)
	}
}
