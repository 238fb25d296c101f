// Package scenario reads the HCL in which a township describes its mesh and a
// bad day on it.
package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// Limits on a scenario.
const (
	MaxBytes    = 256 << 10
	MaxNodes    = 1000
	MaxDuration = 24 * time.Hour
	maxPerHour  = 3600
	maxBlocks   = 2000
	maxNesting  = 32
	maxKm       = 200
)

// A Scenario is a mesh and what happens on it.
type Scenario struct {
	Name     string
	Preset   string
	Region   string
	HopLimit int
	Duration time.Duration
	Physics  physical.Physics
	People   People

	Lat, Lon float64 // of the point that East and North are measured from
	Nodes    []Node  // the gateway is first
	Calls    []Calls
	Chatter  Chatter
	Outages  []Outage
	Reports  []Reports
	Restarts []Restart
}

// A Part is what a node is there for. It is the type of the node's block.
type Part string

// The parts.
const (
	Gateway   Part = "gateway"
	Repeater  Part = "repeater"
	Responder Part = "responder"
	Resident  Part = "resident"
	Device    Part = "device"
)

// A Node is one radio.
type Node struct {
	Label       string
	Name        string
	Part        Part
	East, North float64 // metres
	Scatter     float64 // each seed puts it somewhere within this many metres
	Gain        float64 // dB
	Role        physical.Role
	GPS         GPS
	Moving      bool
	Roles       []string // a responder's, in the policy
	Kit         Kit      // a device's
}

// GPS is how well a node tells where it is.
type GPS string

// The settings. Blurred is the firmware's default.
const (
	Exact   GPS = "exact"
	Blurred GPS = "blurred"
	NoGPS   GPS = "none"
)

// People is how residents and responders behave. Each time that they take is
// drawn from half to one and a half times what is set.
type People struct {
	ResendAfter time.Duration // of hearing nothing
	Sends       int           // before they give up
	AnswerAfter time.Duration // a resident, of a question
	AcceptAfter time.Duration // a responder, of a page
}

// A Timing is when some things happen.
type Timing struct {
	Count int
	At    time.Duration
	Over  time.Duration // they fall at random within this long; negative for the rest of the run
	Every time.Duration // if set, they are this far apart instead
}

// Calls are emergencies, each from a different resident.
type Calls struct {
	Timing
	Texts []string // taken in turn
}

// Chatter is routine traffic, in texts an hour from all residents together.
type Chatter struct {
	Channel  float64 // to each other
	Requests float64 // !ping and !status to the gateway
}

// An Outage is a node without power.
type Outage struct {
	Node string
	At   time.Duration
	For  time.Duration // 0 for good
}

// Count is how many nodes play a part.
func (s *Scenario) Count(part Part) (count int) {
	for _, n := range s.Nodes {
		if n.Part == part {
			count++
		}
	}
	return count
}

// Changes are what the command line sets. A zero field changes nothing.
type Changes struct {
	Nodes    int
	Preset   string
	Duration time.Duration
}

// Apply makes the changes, or says which one cannot be made.
func (s *Scenario) Apply(c Changes) error {
	least := s.Count(Responder) + s.Count(Device) + 2
	switch {
	case c.Preset != "" && !slices.Contains(lora.Presets(), c.Preset):
		return fmt.Errorf("there is no preset %q: the choices are %s", c.Preset, strings.Join(lora.Presets(), ", "))
	case c.Duration != 0 && (c.Duration < time.Minute || c.Duration > MaxDuration):
		return fmt.Errorf("the duration must be from 1m to 24h, and is %s", c.Duration)
	case c.Nodes != 0 && (c.Nodes < least || c.Nodes > MaxNodes):
		return fmt.Errorf("the nodes must number from %d (the gateway, its responders, any devices and a resident) to %d", least, MaxNodes)
	}
	s.Preset = cmp.Or(c.Preset, s.Preset)
	s.Duration = cmp.Or(c.Duration, s.Duration)
	s.resize(cmp.Or(c.Nodes, len(s.Nodes)))
	return nil
}
