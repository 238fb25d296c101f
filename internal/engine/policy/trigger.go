package policy

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Cause is what sets off a trigger.
type Cause string

// The causes.
const (
	OnEnter     Cause = "enter"
	OnExit      Cause = "exit"
	OnDwell     Cause = "dwell"
	OnCross     Cause = "cross"
	OnSensor    Cause = "sensor"
	OnDetection Cause = "detection"
	OnBattery   Cause = "battery"
	OnSilent    Cause = "silent"
	OnStill     Cause = "still"
	OnApart     Cause = "apart"
	OnBeacon    Cause = "beacon"
	OnThreat    Cause = "threat"
)

// A Trigger acts on what nodes report, or fail to. Which of its settings count
// depends on its Cause.
type Trigger struct {
	Rule
	On       Cause
	Nodes    []hal.NodeID // that it watches; nil for all
	Clients  bool         // it also watches every client of the local network
	Cooldown time.Duration
	Actions  []*Action
	Grants   Grants

	Fence    *Fence
	Margin   geo.Meters    // how far past the fence's edge a fix must be to count
	After    time.Duration // for dwell, silent and still; for cross, the most between two fixes
	Distance geo.Meters    // for still and apart

	Safety  []Safety // for beacon
	Concern Concern  // for threat

	Metric       string
	Above, Below *float64
	Reset        float64 // how far back past the threshold a reading must come to re-arm it

	// Watching changes when what the trigger watches for does, and not when only
	// its actions, condition or cooldown do.
	Watching string

	when *expression
}

// Watches reports whether the trigger concerns a node.
func (t *Trigger) Watches(node hal.NodeID, isClient bool) bool {
	return t.Nodes == nil || (t.Clients && isClient) || slices.Contains(t.Nodes, node)
}

// Allows evaluates a trigger's condition for a node, whose part the Call's caller
// plays. A condition that may be true, or that fails, allows it: a warning too
// many is better than one too few.
func (p *Policy) Allows(t *Trigger, about Call, value float64) (bool, *Fault) {
	if t.when == nil {
		return true, nil
	}
	s := p.situation(about)
	s.facts.Value = value
	if r := p.byNode[about.Caller]; r != nil {
		s.facts.Responder = r.Label
	}
	side, err := s.holds(t.when)
	if err != nil {
		return true, &Fault{Rule: fmt.Sprintf("trigger %q", t.Label), Source: t.Source, Cause: err.Error()}
	}
	return side != geo.Outside, nil
}

// causes says how each cause reads its own settings.
var causes = map[Cause]func(*compiler, *body, *Trigger){
	OnEnter: (*compiler).readFence,
	OnExit:  (*compiler).readFence,
	OnDwell: func(c *compiler, b *body, t *Trigger) {
		c.readFence(b, t)
		readAfter(b, t)
	},
	OnCross: func(c *compiler, b *body, t *Trigger) {
		c.readFence(b, t)
		t.After = 15 * time.Minute
		set(b, "gap", &t.After, duration(longestRoutine))
	},
	OnSensor: func(_ *compiler, b *body, t *Trigger) {
		b.require("metric", `"temperature"`)
		set(b, "metric", &t.Metric, fromText(oneOf("metric", hal.Metrics...)))
		readThreshold(b, t)
	},
	OnBeacon:    readSafety,
	OnThreat:    (*compiler).readConcern,
	OnDetection: func(*compiler, *body, *Trigger) {},
	OnBattery: func(_ *compiler, b *body, t *Trigger) {
		t.Below, t.Reset = new(20.0), 10
		set(b, "below", &t.Below, pointer(number))
		set(b, "reset", &t.Reset, number)
	},
	OnSilent: func(c *compiler, b *body, t *Trigger) {
		readAfter(b, t)
		c.respondersByDefault(t)
	},
	OnStill: func(c *compiler, b *body, t *Trigger) {
		readAfter(b, t)
		t.Clients = t.Nodes == nil
		c.respondersByDefault(t)
		t.Distance = 30
		set(b, "distance", &t.Distance, distance)
	},
	OnApart: func(_ *compiler, b *body, t *Trigger) {
		b.require("distance", `"200m"`)
		set(b, "distance", &t.Distance, distance)
		if len(t.Nodes) < 2 {
			b.errorAt(b.header(), "Buddies must be at least two", "Add a line like: nodes = [responder.scout_1, responder.scout_2]")
		}
	},
}

var causeNames = []Cause{OnEnter, OnExit, OnDwell, OnCross, OnSensor, OnDetection, OnBattery, OnSilent, OnStill, OnApart, OnBeacon, OnThreat}

func (c *compiler) trigger(b *body) {
	t := &Trigger{Rule: Rule{Label: b.identifier(), Source: b.source()}, Cooldown: 15 * time.Minute}
	b.require("on", `"enter"`)
	set(b, "on", &t.On, fromText(oneOf("kind of trigger", causeNames...)))
	var groups [][]hal.NodeID
	if setList(b, "nodes", &groups, c.nodeGroup); groups != nil {
		t.Nodes = append([]hal.NodeID{}, slices.Compact(slices.Sorted(slices.Values(slices.Concat(groups...))))...)
	}
	b.requireItems("nodes", "Name a node, or remove the line.")
	set(b, "when", &t.when, fromText(c.condition(triggerFacts)))
	set(b, "cooldown", &t.Cooldown, durationFrom(0, longestRoutine))
	if read := causes[t.On]; read != nil {
		read(c, b, t)
	} else {
		b.known = append(b.known, "fence", "margin", "after", "gap", "distance", "metric", "above", "below", "reset", "status")
		b.known = append(b.known, "kind", "level", "calls", "sources", "within", "page", "text")
	}
	c.readActions(b, t)
	t.Watching = t.fingerprint()
	c.policy.Triggers = append(c.policy.Triggers, t)
}

func (c *compiler) nodeGroup(e hclsyntax.Expression) ([]hal.NodeID, error) {
	if written, _ := text(e); strings.HasPrefix(written, "user:") {
		return []hal.NodeID{c.policy.NodeOfClient(strings.TrimPrefix(written, "user:"))}, nil
	}
	if group, _ := reference(e); group == "" {
		id, err := c.nodeID(e)
		return []hal.NodeID{id}, err
	}
	t, err := c.target(e)
	if err == nil && len(t.members) == 1 && t.members[0].Peer != nil {
		err = mistake{summary: "A peer is not a node", remedy: "Name it in the page list of a route or an escalation."}
	}
	return nodesOf(t.members), err
}

func nodesOf(responders []*Responder) []hal.NodeID {
	nodes := []hal.NodeID{}
	for _, r := range responders {
		nodes = append(nodes, r.Node)
	}
	return nodes
}

func (c *compiler) respondersByDefault(t *Trigger) {
	if t.Nodes == nil {
		t.Nodes = nodesOf(c.policy.Responders)
	}
}

func (c *compiler) readFence(b *body, t *Trigger) {
	t.Margin = 25
	b.require("fence", "geofence.flood_zone")
	set(b, "fence", &t.Fence, c.fenceReference)
	set(b, "margin", &t.Margin, distance)
	if t.Fence == nil || t.Fence.Area == nil {
		return
	}
	if area := t.Fence.Area; area.Locate(area.Interior(), t.Margin+usualGPSError) != geo.Inside {
		b.warnAt(b.header(), fmt.Sprintf("Fence %q may be too narrow for this trigger", t.Fence.Label),
			fmt.Sprintf("A fix must be inside by the margin (%s) and its own error. Widen the fence, or lower the margin.", t.Margin))
	}
}

const usualGPSError geo.Meters = 15

func readAfter(b *body, t *Trigger) {
	b.require("after", `"30m"`)
	set(b, "after", &t.After, durationFrom(10*time.Second, longestRoutine))
}

// readThreshold sets the reset to a twentieth of the threshold unless it is given.
func readThreshold(b *body, t *Trigger) {
	set(b, "above", &t.Above, pointer(number))
	set(b, "below", &t.Below, pointer(number))
	if b.has("above") == b.has("below") {
		b.errorAt(b.header(), "A sensor trigger needs either above or below", "Add a line like: above = 60")
	}
	for _, threshold := range []*float64{t.Above, t.Below} {
		if threshold != nil {
			t.Reset = max(*threshold, -*threshold) / 20
		}
	}
	if set(b, "reset", &t.Reset, number); t.Reset < 0 {
		b.errorAt(b.attr("reset").Range(), `"reset" cannot be negative`, "It is how far back a reading must come before the trigger can fire again.")
	}
}

func (t *Trigger) fingerprint() string {
	sum := sha256.New()
	fmt.Fprintln(sum, t.On, float64(t.Margin), t.After, float64(t.Distance), t.Metric, t.Reset)
	if t.Fence != nil && t.Fence.Area != nil {
		fmt.Fprintln(sum, t.Fence.Area.Fingerprint())
	}
	if t.Above != nil {
		fmt.Fprintln(sum, "above", *t.Above)
	}
	if t.Below != nil {
		fmt.Fprintln(sum, "below", *t.Below)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:6])
}
