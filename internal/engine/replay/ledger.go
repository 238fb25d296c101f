package replay

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A story is one incident under both policies.
type story struct {
	line     int
	time     time.Time
	kind     policy.Kind
	caller   string
	words    string
	position *geo.Point

	outcomes [2]outcome
	acceptor *policy.Responder // who took the call in the log, if that is known
	unknown  string
}

// maxDots bounds the unchanged incidents that are kept for the map.
const maxDots = 2000

// A ledger adds up a dry-run, in memory that does not grow with the log.
type ledger struct {
	DryRun
	policies [2]*policy.Policy
	out      Report

	flagged, plain []Change
	load           [2]map[*policy.Responder]int
	fired          [2]map[string]int
	messages       [2]int
	meters         [2]*meter
	dotEvery, dots int
}

func newLedger(d DryRun) *ledger {
	return &ledger{
		DryRun: d, policies: [2]*policy.Policy{d.Old, d.New}, dotEvery: 1, out: Report{Plugins: []PluginTally{}},
		load:   [2]map[*policy.Responder]int{{}, {}},
		fired:  [2]map[string]int{{}, {}},
		meters: [2]*meter{newMeter(), newMeter()},
	}
}

func (l *ledger) countEvent(t time.Time) {
	if !l.counts(t) {
		return
	}
	if l.out.Events++; l.out.Events == 1 || t.Before(l.out.Log.First) {
		l.out.Log.First = t
	}
	if t.After(l.out.Log.Last) {
		l.out.Log.Last = t
	}
}

// enter books an incident whose outcomes are complete.
func (l *ledger) enter(s *story) {
	l.out.Incidents++
	for side, o := range s.outcomes {
		for r := range o.paged {
			l.load[side][r]++
		}
	}
	c := compare(l.policies, s.outcomes)
	if !c.changed {
		l.dot(s.position)
		return
	}
	list := &l.plain
	if l.out.Changed++; len(c.setbacks) > 0 {
		list = &l.flagged
		l.out.Flagged++
	}
	if len(*list) < MaxChanges {
		*list = append(*list, l.change(s, c))
	}
}

// dot keeps an even sample, by dropping every other point whenever it is full.
func (l *ledger) dot(p *geo.Point) {
	if p == nil {
		return
	}
	if l.dots++; l.dots%l.dotEvery != 0 {
		return
	}
	if l.out.Unchanged = append(l.out.Unchanged, *p); len(l.out.Unchanged) == maxDots {
		for i := range maxDots / 2 {
			l.out.Unchanged[i] = l.out.Unchanged[2*i+1]
		}
		l.out.Unchanged, l.dotEvery = l.out.Unchanged[:maxDots/2], 2*l.dotEvery
	}
}

func (l *ledger) change(s *story, c comparison) Change {
	only := func(side int) []string {
		labels := []string{}
		for r := range s.outcomes[side].paged {
			if !s.outcomes[1-side].pages(r.Node) {
				labels = append(labels, r.Label)
			}
		}
		return labels
	}
	return Change{
		Line: s.line, Time: s.time.In(l.New.Town.Zone), Kind: string(s.kind), Caller: s.caller, Words: s.words, Position: s.position,
		Old: s.outcomes[before].report(), New: s.outcomes[after].report(),
		Gained: only(after), Lost: only(before), Flags: c.flags(s.acceptor), Unknown: s.unknown,
	}
}

func (l *ledger) report() *Report {
	r := &l.out
	r.Town, r.Old, r.New = l.New.Town.Name, l.Old.Revision.Short(), l.New.Revision.Short()
	r.Log.BadLines = []BadLine{}
	if r.Events > 0 {
		r.Log.First, r.Log.Last = r.Log.First.In(l.New.Town.Zone), r.Log.Last.In(l.New.Town.Zone)
	}
	r.Changes = append(append([]Change{}, l.flagged...), l.plain[:min(len(l.plain), MaxChanges-len(l.flagged))]...)
	slices.SortFunc(r.Changes, func(a, b Change) int { return cmp.Or(a.Time.Compare(b.Time), a.Line-b.Line) })
	r.Messages = Tally{Old: l.messages[before], New: l.messages[after]}
	r.Airtime = airtimeOf(l.policies, l.meters)
	r.Load, r.Triggers, r.Fences = l.loads(), l.triggers(), l.outlines()
	return r
}

func (l *ledger) loads() []Tally {
	tallies := []Tally{}
	for _, r := range l.New.Responders {
		tallies = append(tallies, Tally{Label: r.Label, Name: r.Name, Old: l.load[before][l.Old.ResponderAt(r.Node)], New: l.load[after][r]})
	}
	for _, r := range l.Old.Responders {
		if l.New.ResponderAt(r.Node) == nil {
			tallies = append(tallies, Tally{Label: r.Label, Name: r.Name, Old: l.load[before][r]})
		}
	}
	return tallies
}

func (l *ledger) triggers() []Tally {
	tallies := []Tally{}
	for _, t := range slices.Concat(l.New.Triggers, l.Old.Triggers) {
		if !slices.ContainsFunc(tallies, func(tally Tally) bool { return tally.Label == t.Label }) {
			tallies = append(tallies, Tally{Label: t.Label, Old: l.fired[before][t.Label], New: l.fired[after][t.Label]})
		}
	}
	return tallies
}

func (l *ledger) outlines() []Outline {
	const allPoints = 60_000 // keeps a report with hundreds of fences near a megabyte
	each := min(600, allPoints/max(1, len(l.Old.Fences)+len(l.New.Fences)))
	var outlines []Outline
	place := map[string]int{}
	for side, p := range l.policies {
		for _, f := range p.Fences {
			shape := f.Label + " " + f.Area.Fingerprint()
			if i, kept := place[shape]; kept {
				outlines[i].New = true
				continue
			}
			place[shape] = len(outlines)
			outlines = append(outlines, Outline{Label: f.Label, Rings: f.Area.Outline(max(each, 8)), Old: side == before, New: side == after})
		}
	}
	return outlines
}
