package scenario

import (
	"fmt"
	"slices"
	"time"
)

// Limits on what devices do.
const (
	maxReports    = 10_000
	maxPhotoBytes = 60_000
	maxDriftPPM   = 1000
)

// A Kit is how a field device behaves.
type Kit struct {
	DriftPPM    float64       // its clock is up to this fast or slow
	BeaconEvery time.Duration // it asks to send a routine beacon this often
	StartWithin time.Duration // it is switched on at some time before this
}

// Reports are calls from field devices, which take turns to make them.
type Reports struct {
	Timing
	Critical   bool
	SOS        bool // a button, with no text
	PhotoBytes int
}

// A Restart is the gateway's program stopping without warning. Its radio stays on.
type Restart struct {
	At, For time.Duration
}

func (p *parser) devices(b *block, label string) {
	like := p.radio(b, Device, label)
	like.Scatter = 1000 * b.number("radius_km", 1, 0, maxKm)
	like.Kit = Kit{
		DriftPPM:    b.number("drift_ppm", 50, 0, maxDriftPPM),
		BeaconEvery: b.duration("beacon_every", 5*time.Minute, 10*time.Second),
		StartWithin: b.duration("start_within", 5*time.Minute, 0),
	}
	for i := range b.whole("count", 10, 1, MaxNodes) {
		n := like
		n.Label = fmt.Sprintf("%s_%d", label, i+1)
		n.Name = fmt.Sprintf("Device %d", len(p.Nodes))
		p.Nodes = append(p.Nodes, n)
	}
}

func (p *parser) reports(b *block) {
	p.addReports(b, Reports{
		Timing:     p.timing(b, "reports"),
		Critical:   b.choice("priority", "high", "high", "critical") == "critical",
		PhotoBytes: b.whole("photo_bytes", 0, 0, maxPhotoBytes),
	})
}

func (p *parser) sos(b *block) {
	p.addReports(b, Reports{Timing: p.timing(b, "calls"), Critical: true, SOS: true})
}

func (p *parser) addReports(b *block, r Reports) {
	p.Reports = append(p.Reports, r)
	total := 0
	for _, r := range p.Reports {
		total += r.Count
	}
	switch {
	case p.Count(Device) == 0:
		p.add(b.at, `only field devices send these, and there are none: add devices "kit" { count = 10 }`)
	case total > maxReports:
		p.add(b.at, "this makes %d reports, and the limit is %d", total, maxReports)
	}
}

func (p *parser) restart(b *block) {
	r := Restart{At: b.duration("at", p.Duration/2, time.Second), For: b.duration("for", 20*time.Second, time.Second)}
	overlaps := func(other Restart) bool { return r.At <= other.At+other.For && other.At <= r.At+r.For }
	switch {
	case r.At > p.Duration:
		p.add(b.at, "this restart is past the duration of %s: lengthen it, or bring the restart forward", p.Duration)
	case slices.ContainsFunc(p.Restarts, overlaps):
		p.add(b.at, "this runs into another restart: make them one")
	}
	p.Restarts = append(p.Restarts, r)
}
