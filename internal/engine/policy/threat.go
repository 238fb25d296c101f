package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Threats bounds evidence and threats. Its fields are explained in
// policies/defaults/threats.hcl.
type Threats struct {
	Keep, ReviewEvery, LapseAfter, Remember time.Duration

	Unaccepted     int
	Observations   int
	PostsPerMinute int
	Uncertainty    geo.Meters
}

// Levels are a threat's, from the lowest.
var Levels = []sdk.Level{sdk.Green, sdk.Yellow, sdk.Red}

// A Concern is the least threat that sets off a trigger.
type Concern struct {
	Kind    string // any if empty
	Level   sdk.Level
	Calls   int        // from different callers
	Sources int        // of any sort
	Within  geo.Meters // of one of those; 0 for anywhere in the threat
}

// Covers reports whether a threat's kind and level are of concern.
func (c Concern) Covers(kind string, level sdk.Level) bool {
	return cmp.Or(c.Kind, kind) == kind && slices.Index(Levels, level) >= slices.Index(Levels, c.Level)
}

// Fusers lists the plugins that may name threats.
func (p *Policy) Fusers() (fusers []*Plugin) {
	for _, plugin := range p.Plugins {
		if plugin.Allows(sdk.ActionThreats) {
			fusers = append(fusers, plugin)
		}
	}
	return fusers
}

// ActsOnThreats reports whether any trigger does.
func (p *Policy) ActsOnThreats() bool {
	return slices.ContainsFunc(p.Triggers, func(t *Trigger) bool { return t.On == OnThreat })
}

// Pages lists the labels of those whom an action pages. With nobody on duty it is everyone.
func (p *Policy) Pages(a *Action, about Call) []string {
	if labels, found := p.situation(about).resolve(nil, a.targets); found {
		return labels
	}
	return p.responderLabels()
}

func (c *compiler) threats(b *body) {
	t := &c.policy.Threats
	set(b, "keep", &t.Keep, durationFrom(time.Minute, longestRoutine))
	set(b, "review_every", &t.ReviewEvery, durationFrom(10*time.Second, longestWait))
	set(b, "lapse_after", &t.LapseAfter, duration(longestRoutine))
	set(b, "remember", &t.Remember, durationFrom(0, longestRoutine))
	set(b, "unaccepted", &t.Unaccepted, count(1, 100))
	set(b, "observations", &t.Observations, count(1, 1000))
	set(b, "posts_per_minute", &t.PostsPerMinute, count(1, 6000))
	set(b, "uncertainty", &t.Uncertainty, distance)
	if t.LapseAfter <= t.ReviewEvery {
		b.errorAt(b.header(), "Threats would lapse between one review and the next", "Make lapse_after longer than review_every.")
	}
}

const (
	threatHoles = "name number time position kind level count list value"
	threatText  = "{kind}: {list}"
	maxConcern  = 100
)

func (c *compiler) readConcern(b *body, t *Trigger) {
	if len(c.policy.Fusers()) == 0 {
		b.errorAt(b.header(), "No plugin makes threats, so this trigger could never fire", `Add the line: plugin "fusion" {}`)
	}
	if b.has("nodes") {
		b.errorAt(b.attr("nodes").Range(), "A threat is no node's", `Remove the line. To keep to an area, write when = "'NAME' in fences".`)
	}
	if t.Nodes = []hal.NodeID{}; !b.has("cooldown") {
		t.Cooldown = 0 // a second fire is not the first one again
	}
	concern := &t.Concern
	set(b, "calls", &concern.Calls, count(2, maxConcern))
	set(b, "sources", &concern.Sources, count(1, maxConcern))
	set(b, "within", &concern.Within, distance)
	set(b, "kind", &concern.Kind, fromText(c.threatKind(b.has("calls"))))
	if concern.Level = sdk.Green; !b.has("calls") && !b.has("sources") {
		concern.Level = sdk.Yellow
		if b.has("within") {
			b.errorAt(b.attr("within").Range(), "Nothing is counted within this distance", "Add a line like: calls = 3")
		}
	}
	set(b, "level", &concern.Level, fromText(oneOf("level", Levels...)))
	c.readPage(b, t)
}

// threatKind takes any word, since a camera may see what nobody can call for.
func (c *compiler) threatKind(ofCalls bool) func(string) (string, error) {
	return func(s string) (string, error) {
		if ofCalls {
			kind, err := c.kind(s)
			return string(kind), err
		}
		return strings.ToLower(s), event.CheckKind(s)
	}
}

func (c *compiler) readPage(b *body, t *Trigger) {
	if !b.has("page") {
		b.known = append(b.known, "page")
		return
	}
	text := &template{rule: fmt.Sprintf("trigger %q", t.Label), source: b.source(), fallback: &template{}}
	text.fallback.pieces, _ = parseTemplate(threatText, threatHoles)
	text.pieces = text.fallback.pieces
	set(b, "text", &text.pieces, fromText(func(s string) ([]piece, error) { return parseTemplate(s, threatHoles) }))
	t.Actions = append(t.Actions, &Action{Do: Page, targets: c.pageList(b), text: text})
}

// testObserve is a test's step in which a camera or the like posts an observation.
func (c *compiler) testObserve(b *body, s *TestStep) {
	var seen sdk.Observation
	var at geo.Point
	s.Observation = &event.Observation{By: "observer"}
	b.require("kind", `"fire"`)
	b.require("at", "{ lat = 40.28, lon = -74.72 }")
	set(b, "from", &s.Observation.By, text)
	set(b, "kind", &seen.Kind, fromText(c.threatKind(false)))
	set(b, "at", &at, c.point)
	seen.Position = &sdk.Position{Lat: at.Lat, Lon: at.Lon}
	s.Observation.Seen = []sdk.Observation{seen}
}
