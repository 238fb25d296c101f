package dispatch

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// MaxThreats is how many stand at once.
const MaxThreats = 100

// weighThreats takes a plugin's answer for the whole picture: what it no longer
// names has ended.
func (h *hearing) weighThreats(proposed []sdk.Threat) {
	if !h.may(sdk.ActionThreats, len(proposed) > 0) {
		proposed = nil
	}
	if len(proposed) > MaxThreats {
		h.refuse(sdk.ActionThreats, fmt.Sprintf("only the first %d count", MaxThreats))
	}
	h.forgetThreats()
	held := h.EvidenceByID(h.policy)
	earlier := slices.Collect(h.threats.all())
	named := map[int]bool{}
	for _, p := range proposed[:min(len(proposed), MaxThreats)] {
		if err := checkThreat(p); err != nil {
			h.refuse(sdk.ActionThreats, err.Error())
		} else if t := h.threatOf(p, held); len(t.Evidence) > 0 { // else it was withdrawn meanwhile
			h.succeed(t, earlier, named)
		}
	}
	if len(named) > 0 {
		h.take(sdk.ActionThreats)
	}
	h.endThreats(func(t *Threat) bool { return !named[t.Number] })
	for t := range h.Threats() {
		h.watchThreat(t, held)
	}
	h.awaitReview()
}

func checkThreat(p sdk.Threat) error {
	switch {
	case !slices.Contains(policy.Levels, p.Level):
		return errors.New("the level must be green, yellow or red")
	case !(p.Confidence >= 0 && p.Confidence <= 1):
		return errors.New("the confidence must be from 0 to 1")
	}
	return cmp.Or(event.CheckKind(p.Kind), event.CheckPosition(p.Position))
}

// threatOf keeps only the evidence that the gateway holds, and counts it for itself.
func (h *hearing) threatOf(p sdk.Threat, held map[string]sdk.Observation) *Threat {
	t := &Threat{
		Plugin: h.plugin.Label, Kind: strings.ToLower(p.Kind), Level: p.Level, Confidence: p.Confidence,
		Point: geo.Point{Lat: p.Position.Lat, Lon: p.Position.Lon}, Radius: doubtOf(p.Position, defaultBlur),
		Since: h.wall, At: h.now, Fired: map[string]event.Tick{},
	}
	t.Evidence = slices.Compact(slices.Sorted(slices.Values(p.Evidence)))
	evidence := t.Cited(held)
	t.Evidence, t.Sources = nil, sourcesOf(evidence)
	for _, o := range evidence {
		t.Evidence = append(t.Evidence, o.ID)
		if o.Incident != 0 && !slices.Contains(t.Incidents, o.Incident) {
			t.Incidents = append(t.Incidents, o.Incident)
		}
	}
	slices.Sort(t.Incidents)
	return t
}

// Cited looks a threat's evidence up in State.EvidenceByID.
func (t *Threat) Cited(held map[string]sdk.Observation) (evidence []sdk.Observation) {
	for _, id := range t.Evidence {
		if o, ok := held[id]; ok {
			evidence = append(evidence, o)
		}
	}
	return evidence
}

// succeed gives a threat the number of the one that it goes on from, or a new one.
// What has fired for either of two that merge, or for one that splits, stays fired.
func (s *step) succeed(t *Threat, earlier []*Threat, named map[int]bool) {
	var before *Threat
	most := 0
	for _, old := range earlier {
		shared := t.shares(old)
		if 2*shared < len(old.Evidence) && 2*shared <= len(t.Evidence) {
			continue // one blurred call that changes sides does not make two events one
		}
		maps.Copy(t.Fired, old.Fired)
		if !named[old.Number] && (shared > most || (shared == most && before.Ended && !old.Ended)) {
			before, most = old, shared
		}
	}
	if before == nil {
		s.counters.Fusion.LastThreat++
		t.Number = s.counters.Fusion.LastThreat
	} else {
		t.Number, t.Since = before.Number, before.Since
	}
	named[t.Number] = true
	s.threats.put(t.Number, t)
	switch {
	case before == nil || before.Ended:
		s.record(t.changed("opened"))
	case t.differs(before):
		s.record(t.changed("changed"))
	}
}

func (t *Threat) shares(other *Threat) (shared int) {
	for _, id := range t.Evidence {
		if _, found := slices.BinarySearch(other.Evidence, id); found {
			shared++
		}
	}
	return shared
}

// differs leaves out the confidence, which fades a little at every review.
func (t *Threat) differs(old *Threat) bool {
	moved := t.Distance(old.Point) > t.Radius || t.Radius < old.Radius/2
	return moved || t.Kind != old.Kind || t.Level != old.Level || !slices.Equal(t.Evidence, old.Evidence)
}
