package dispatch

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const maxEvidenceBytes = 120 // of a text

// A clue is an observation that the gateway holds as evidence.
type clue struct {
	ID     string `json:"id"`
	By     string `json:"by"` // whose share of the table it takes
	Source string `json:"source"`
	Kind   string `json:"kind"`
	Text   string `json:"text,omitempty"`
	geo.Point
	Uncertainty geo.Meters `json:"uncertainty_m"`
	Confidence  float64    `json:"confidence,omitempty"`
	SeenAt      event.Tick `json:"seen_at_ns"`
}

func (s *step) observation(in *event.Observation) { s.hold(in.By, 0, in.Seen) }

func (h *hearing) weighObservations(result *event.PluginResult) {
	seen := result.Response.Observations
	if !h.may(sdk.ActionObservations, len(seen) > 0) {
		return
	}
	if result.Hook == sdk.HookFuse {
		h.refuse(sdk.ActionObservations, "an answer to fuse cannot add evidence, or it would be asked for ever")
		return
	}
	if len(seen) > event.MaxObservations {
		h.refuse(sdk.ActionObservations, fmt.Sprintf("only the first %d count", event.MaxObservations))
	}
	if h.hold(h.plugin.Label, result.Node, seen) > 0 {
		h.take(sdk.ActionObservations)
	}
}

// hold keeps observations, and returns how many it took. One that a plugin makes
// of a node's packet, and names no source for, is that node's.
func (s *step) hold(by string, about hal.NodeID, seen []sdk.Observation) int {
	for _, old := range s.clues.where(func(c *clue) bool { return s.now.Sub(c.SeenAt) >= s.policy.Threats.Keep }) {
		s.clues.delete(old.ID)
	}
	outcome := event.Observed{By: by}
	for i, o := range seen[:min(len(seen), event.MaxObservations)] {
		if err := s.holdOne(by, sourceOf(by, about, o), o); err != nil {
			outcome.Refused = append(outcome.Refused, fmt.Sprintf("%d: %v", i+1, err))
		} else {
			outcome.Taken++
		}
	}
	for s.clues.len() > s.policy.Threats.Observations {
		s.clues.delete(s.mostExpendableClue().ID)
	}
	s.record(outcome)
	return outcome.Taken
}

// sourceOf begins with the sender's name, so that nobody speaks for another.
func sourceOf(by string, about hal.NodeID, o sdk.Observation) string {
	switch {
	case o.Source != "":
		return by + ":" + strings.ReplaceAll(radiotext.Clean(o.Source), "/", "_")
	case about != 0:
		return about.String()
	}
	return by
}

func (s *step) holdOne(by, source string, o sdk.Observation) error {
	if err := event.CheckObservation(o); err != nil {
		return err
	}
	c := &clue{By: by, Source: source, Kind: strings.ToLower(o.Kind), Confidence: o.Confidence, SeenAt: s.now}
	c.Text = radiotext.Cut(radiotext.Clean(o.Text), maxEvidenceBytes)
	if p := o.Position; p != nil {
		c.Point, c.Uncertainty = geo.Point{Lat: p.Lat, Lon: p.Lon}, doubtOf(p, s.policy.Threats.Uncertainty)
	}
	// With no id, the same thing at the same place is the same observation.
	c.ID = source + "/" + cmp.Or(radiotext.Clean(o.ID), fmt.Sprintf("%s@%.4f,%.4f", c.Kind, c.Lat, c.Lon))
	if o.Cleared {
		s.clues.delete(c.ID)
		return nil
	}
	age := ageOf(o, s.wall)
	if age >= s.policy.Threats.Keep {
		return errors.New("by the gateway's clock it is too old to be evidence; leave time out to mean now")
	}
	c.SeenAt = s.now.Add(-age)
	s.clues.put(c.ID, c)
	return nil
}

func ageOf(o sdk.Observation, now time.Time) time.Duration {
	if o.Time.IsZero() {
		return 0
	}
	return max(0, now.Sub(o.Time))
}

func doubtOf(p *sdk.Position, unstated geo.Meters) geo.Meters {
	if p.Uncertainty == nil {
		return unstated
	}
	return geo.Meters(*p.Uncertainty)
}

// mostExpendableClue is the oldest of whoever has most, so that a flood from one
// sender pushes out nobody else's.
func (s *step) mostExpendableClue() (oldest *clue) {
	share := map[string]int{}
	for c := range s.clues.all() {
		share[c.By]++
	}
	for c := range s.clues.all() {
		if oldest == nil || cmp.Or(cmp.Compare(share[oldest.By], share[c.By]), cmp.Compare(c.SeenAt, oldest.SeenAt)) < 0 {
			oldest = c
		}
	}
	return oldest
}
