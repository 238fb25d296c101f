package dispatch

import (
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// maxCallsInEvidence is how many of the latest calls a plugin is shown.
const maxCallsInEvidence = 500

// Evidence lists what a threat may be made of: the calls of open incidents, less
// those that come of the gateway's own advice, and then the observations that are
// held. Their times are counted back from the last input, so a wall clock that was
// set ages nothing. Each position has an uncertainty.
func (s *State) Evidence(p *policy.Policy) []sdk.Observation {
	clock := s.Clock()
	timeOf := func(at event.Tick) time.Time { return clock.Time.Add(at.Sub(clock.At)).In(p.Town.Zone) }
	isKept := func(at event.Tick) bool { return clock.At.Sub(at) < p.Threats.Keep }

	var evidence []sdk.Observation
	reporters := s.reporters()
	for inc := range s.Incidents() {
		for _, need := range inc.Needs {
			if isKept(need.Since) && need.Origin != ByAdvice && !s.isOfThreat(inc) {
				evidence = append(evidence, sdk.Observation{
					ID: fmt.Sprintf("#%d/%s", inc.Number, need.Kind), Source: reporters.of(inc).String(), Incident: inc.Number,
					Kind: string(need.Kind), Text: radiotext.Cut(need.Words, maxEvidenceBytes), Cleared: inc.Safe,
					Position: sceneOf(p, inc), Time: timeOf(need.Since),
				})
			}
		}
	}
	evidence = evidence[max(0, len(evidence)-maxCallsInEvidence):]
	for c := range s.clues.all() {
		if isKept(c.SeenAt) {
			evidence = append(evidence, sdk.Observation{
				ID: c.ID, Source: c.Source, Kind: c.Kind, Text: c.Text, Confidence: c.Confidence,
				Position: asPosition(c.Point, c.Uncertainty), Time: timeOf(c.SeenAt),
			})
		}
	}
	return evidence
}

// isOfThreat reports whether a trigger opened an incident for a threat, here or
// at the township's other gateway.
func (s *State) isOfThreat(inc *Incident) bool {
	caller := s.nodes.get(inc.Caller)
	return inc.Twin.Threat.Trigger != "" || (caller != nil && caller.Threat != 0)
}

// reporters are the field devices behind incidents, by number. A device that
// reports three fires has three callers, and is one source.
type reporters map[int]hal.NodeID

func (s *State) reporters() reporters {
	found := reporters{}
	for d := range s.devices.all() {
		for _, made := range d.Calls {
			if s.incidents.get(made.Incident) != nil {
				found[made.Incident] = d.Node
			}
		}
	}
	return found
}

func (r reporters) of(inc *Incident) hal.NodeID {
	if device, ok := r[inc.Number]; ok {
		return device
	}
	return inc.Caller
}

// sceneOf is nil unless the incident has a fix that was not stale at the call.
func sceneOf(p *policy.Policy, inc *Incident) *sdk.Position {
	f := inc.Fix
	if f == nil {
		return nil
	}
	stale := f.AgeUnknown || f.AgeThen+inc.OpenedAt.Sub(f.HeardAt) > p.Position.StaleAfter
	if stale && f.Source != FromHand {
		return nil
	}
	return asPosition(f.Point, f.radius())
}

func asPosition(at geo.Point, uncertainty geo.Meters) *sdk.Position {
	return &sdk.Position{Lat: at.Lat, Lon: at.Lon, Uncertainty: new(float64(uncertainty))}
}

// EvidenceByID is Evidence, for looking up what a threat cites.
func (s *State) EvidenceByID(p *policy.Policy) map[string]sdk.Observation {
	byID := map[string]sdk.Observation{}
	for _, o := range s.Evidence(p) {
		byID[o.ID] = o
	}
	return byID
}

func sourcesOf(evidence []sdk.Observation) int {
	sources := map[string]bool{}
	for _, o := range evidence {
		sources[o.Source] = true
	}
	return len(sources)
}
