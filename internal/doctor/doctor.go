// Package doctor finds what is wrong with a gateway and says how to mend it,
// whether the gateway runs, is stopped or has never run. It mends nothing itself,
// never connects to a radio while a gateway may be using it, and reports what it
// could not check as such.
package doctor

import (
	"context"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Options say what to examine.
type Options struct {
	Folder engine.Folder
	// Radios are the addresses to try if the gateway is not running. With none,
	// they are those of its last run, or "auto" if it has never run. The one
	// address "none" tries nothing.
	Radios []string
	Clock  hal.Clock
}

// A Report is all that was found.
type Report struct {
	OK       bool      `json:"ok"` // there is no fault
	Running  bool      `json:"running"`
	Findings []Finding `json:"findings"`
}

// An exam is what is known of one gateway. Each check reads it, and changes nothing.
type exam struct {
	folder  engine.Folder
	clock   hal.Reading
	gateway gateway
	edited  editedPolicy
	policy  *policy.Policy // the live one, or else the folder's; nil if neither compiles
	visits  []Visit
	asked   []string // the radios that were named
	disk    disk
}

// Examine runs every check.
func Examine(ctx context.Context, o Options) Report {
	e := &exam{folder: o.Folder, asked: o.Radios, edited: readEdits(o.Folder), disk: readDisk(o.Folder)}
	e.gateway = readGateway(ctx, o.Folder)
	if e.policy = e.gateway.policy; e.policy == nil {
		e.policy = e.edited.policy
	}
	if e.gateway.isIdle() {
		e.visits = e.visitRadios(ctx, o.Clock)
	}
	e.clock = o.Clock.Read()

	findings := slices.Concat(e.judge(), e.checkModels(ctx))
	slices.SortStableFunc(findings, func(a, b Finding) int { return slices.Index(checks, a.Check) - slices.Index(checks, b.Check) })
	faulty := slices.ContainsFunc(findings, func(f Finding) bool { return f.Status == Fault })
	return Report{OK: !faulty, Running: e.gateway.condition == running, Findings: findings}
}

// judge runs the checks that ask no server.
func (e *exam) judge() []Finding {
	return slices.Concat(
		e.checkGateway(), e.checkPolicy(), e.checkRadios(),
		e.eachRadio(Region, checkRegion), e.eachRadio(Channel, checkChannels),
		e.eachRadio(Positions, e.checkPrecision), e.checkFixes(), e.eachRadio(Preset, e.checkPreset),
		e.checkResponders(), e.checkClock(), e.checkDisk(),
		e.checkPlugins(), e.checkLinks(), e.checkVoice(), e.checkAlarms(),
	)
}

// nodes joins what the gateway knows of other radios with what its own radios hold.
func (e *exam) nodes() map[hal.NodeID]report.Node {
	nodes := map[hal.NodeID]report.Node{}
	for _, n := range e.gateway.nodes {
		nodes[n.ID] = n
	}
	for _, v := range e.visits {
		for _, known := range v.Nodes {
			n := nodes[known.Node]
			n.ID = known.Node
			if n.Key.IsZero() {
				n.Key = known.Key
			}
			if ago := v.HeardSeconds(n.ID, e.clock.Wall); ago != nil && (n.HeardSeconds == nil || *ago < *n.HeardSeconds) {
				n.HeardSeconds = ago
			}
			if n.Position == nil && known.Fix != nil && known.Fix.Uncertainty > 0 {
				n.Position = &report.Position{Uncertainty: new(known.Fix.Uncertainty)}
			}
			nodes[n.ID] = n
		}
	}
	return nodes
}

// HeardSeconds is how long ago a visited radio heard a node. It is nil if the
// radio does not say, or if its clock is well ahead of ours.
func (v Visit) HeardSeconds(node hal.NodeID, now time.Time) *int {
	heard, known := v.Heard[node]
	if !known || heard.After(now.Add(clockSlack)) {
		return nil
	}
	return new(max(0, int(now.Sub(heard).Seconds())))
}

// isStale reports whether a node is known to have been silent for so long that it
// has left the link map.
func (e *exam) isStale(n report.Node) bool {
	return n.HeardSeconds != nil && time.Duration(*n.HeardSeconds)*time.Second > e.policy.Links.ForgetAfter
}
