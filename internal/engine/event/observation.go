package event

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Limits on what one post, or one answer of a plugin's, may bring.
const (
	MaxObservations = 100
	maxNameBytes    = 128 // of an id or a source
	maxDoubt        = 100_000
)

// An Observation is what someone has posted as evidence.
type Observation struct {
	By   string            `json:"by"`
	Seen []sdk.Observation `json:"seen"`
}

var kindPattern = regexp.MustCompile(`^[\pL\pN_-]{1,32}$`)

// CheckKind refuses what cannot be the kind of an observation or a threat.
func CheckKind(kind string) error {
	if !kindPattern.MatchString(kind) {
		return fmt.Errorf(`the kind %.40q must be one word of up to 32 letters, like "fire"`, kind)
	}
	return nil
}

// CheckPosition refuses what cannot be the place of an observation or a threat.
func CheckPosition(p *sdk.Position) error {
	switch {
	case p == nil || !(geo.Point{Lat: p.Lat, Lon: p.Lon}).Valid():
		return errors.New(`it needs a position on Earth other than 0,0, like {"lat": 40.28, "lon": -74.72}`)
	case p.Uncertainty != nil && !(*p.Uncertainty >= 0 && *p.Uncertainty <= maxDoubt):
		return fmt.Errorf("uncertainty_m must be from 0 to %d", maxDoubt)
	}
	return nil
}

// CheckObservation says why an observation cannot be held.
func CheckObservation(o sdk.Observation) error {
	switch {
	case max(len(o.ID), len(o.Source)) > maxNameBytes:
		return fmt.Errorf("an id or a source may be at most %d bytes long", maxNameBytes)
	case o.Incident != 0:
		return errors.New("only the gateway sets incident")
	case !(o.Confidence >= 0 && o.Confidence <= 1):
		return errors.New("confidence must be from 0 to 1, not a percentage")
	case o.Cleared && o.ID != "":
		return nil
	}
	if err := CheckKind(o.Kind); err != nil {
		return err
	}
	return CheckPosition(o.Position)
}

// Observed is a Record of what became of some observations.
type Observed struct {
	By      string   `json:"by"` // a user or a plugin
	Taken   int      `json:"taken"`
	Refused []string `json:"refused,omitempty"` // each its place in the list, a colon and why
}

// ThreatChanged is a Record of a threat appearing, ending, or changing its kind,
// level or evidence. It holds nobody's name or words.
type ThreatChanged struct {
	Threat     int       `json:"threat"`
	Change     string    `json:"change"` // opened, changed or ended
	Kind       string    `json:"kind"`
	Level      sdk.Level `json:"level"`
	Confidence float64   `json:"confidence"`
	Lat        float64   `json:"lat"`
	Lon        float64   `json:"lon"`
	Radius     float64   `json:"radius_m"`
	Sources    int       `json:"sources"`
	Incidents  []int     `json:"incidents,omitempty"`
}

func (Observed) recordType() string      { return "observed" }
func (ThreatChanged) recordType() string { return "threat" }
