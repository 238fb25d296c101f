package replay

import (
	"maps"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A journal plays a log of inputs through two gateways, side by side.
type journal struct {
	*ledger
	gateways [2]*gateway
	// answered is set for a log that has the responders' answers in it.
	answered bool

	started bool
	line    int
	shift   event.Tick // added to the log's times where they start over

	open    map[hal.NodeID]*openStory // by caller
	ended   []hal.NodeID              // callers whose incident has just closed under either policy
	callers map[int]hal.NodeID        // of the incidents that are open in the log itself, by its numbers
	guessed int                       // incidents whose acceptance had to be assumed
}

// An openStory is an incident that is still open under at least one policy.
type openStory struct {
	story
	began   event.Tick
	standIn [2]hal.NodeID // who answers in place of a responder who is not paged
}

func newJournal(l *ledger, answered bool) *journal {
	j := &journal{ledger: l, answered: answered, open: map[hal.NodeID]*openStory{}, callers: map[int]hal.NodeID{}}
	for side, p := range l.policies {
		j.gateways[side] = &gateway{policy: p, awaitResults: answered, observe: func(r event.Record) { j.observe(side, r) }}
		g := j.gateways[side]
		g.sent = func(m *event.Message, part int) { l.meters[side].note(g, m, part, l.counts(g.wall)) }
	}
	j.gateways[before].plugins.runners = l.OldPlugins
	j.gateways[after].plugins.runners = l.Plugins
	return j
}

func (j *journal) play(e *logs.Event) {
	in := e.Input
	if !j.started {
		j.started = true
		for _, g := range j.gateways {
			g.start(in.At, in.Time)
		}
	}
	j.shift = max(j.shift, j.gateways[before].now-in.At)
	for _, g := range j.gateways {
		g.advance(in.At + j.shift)
		g.wall = in.Time
	}
	j.settle()

	j.line = e.Line
	if in, ok := j.asReplayed(e); ok {
		for _, g := range j.gateways {
			if !j.answered && in.Text != nil {
				in.Text = new(g.signed(*e.Input.Text))
			}
			g.plugins.feed(g, in)
		}
	}
	j.reuse(e)
	j.settle()
}

// asReplayed leaves out the inputs that belong to what the gateway of the day
// sent and decided. A responder's command names that gateway's incident
// numbers, so it counts here only as a sign of life, and reuse applies it.
func (j *journal) asReplayed(e *logs.Event) (event.Input, bool) {
	in := e.Input
	switch {
	case in.Sending != nil, in.Receipt != nil, in.Policy != nil, in.Trouble != nil, in.Stop != nil:
		return in, false
	case in.Order != nil:
		return in, in.Order.Incident == 0
	case in.LAN != nil && slices.ContainsFunc(e.Records, isAnswer):
		return in, false
	case in.Text != nil && slices.ContainsFunc(e.Records, isAnswer):
		in.Text = new(*in.Text)
		in.Text.Tapback = true
	case in.Position != nil && !j.answered:
		in.Position = new(*in.Position)
		in.Position.Fix.Uncertainty = float64(geo.Point{Lat: in.Position.Fix.Lat, Lon: in.Position.Fix.Lon}.Blur())
	}
	return in, true
}

func (j *journal) observe(side int, record event.Record) {
	g := j.gateways[side]
	switch r := record.(type) {
	case event.Dispatched:
		j.dispatched(side, r)
	case event.Escalated:
		j.escalated(side, r)
	case event.TriageClosed:
		if !j.answered { // as The Operator does
			g.later(closing(r.Incident))
		}
	case event.Closed:
		for inc := range g.state.JustClosed() {
			if inc.Number == r.Incident {
				j.ended = append(j.ended, inc.Caller)
			}
		}
	case event.Fired:
		if j.counts(g.wall) {
			j.fired[side][r.Trigger]++
		}
	case event.Transmitted:
		if r.Text != "" && j.counts(g.wall) {
			j.messages[side]++
		}
	}
}

func (j *journal) dispatched(side int, r event.Dispatched) {
	g, s := j.gateways[side], j.open[r.Sender]
	if s == nil {
		s = &openStory{began: g.now, story: story{line: j.line, time: g.wall, kind: policy.Kind(r.Kind), caller: r.Phone, words: r.Context}}
		if r.Lat != nil {
			s.position = &geo.Point{Lat: *r.Lat, Lon: *r.Lon}
		}
		j.open[r.Sender] = s
	}
	if g.now < s.began { // the other policy ran ahead through the same stretch of time
		s.postpone(s.began.Sub(g.now))
		s.began, s.time = g.now, g.wall
	}
	need := g.state.Incident(r.Incident).Need(policy.Kind(r.Kind))
	p := paging{kind: need.Kind, rules: need.Rules, rounds: []round{{after: g.now.Sub(s.began), responders: responders(g.policy, r.Paged)}}}
	if !j.answered {
		p.plan(g.policy, need.Ladder)
		j.assumeAccepted(g, r)
	}
	s.outcomes[side] = append(s.outcomes[side], p)
}

func (s *openStory) postpone(d time.Duration) {
	for _, o := range s.outcomes {
		for _, p := range o {
			for i := range p.rounds {
				p.rounds[i].after += d
			}
		}
	}
}

// escalated notes a round if it reaches someone new.
func (j *journal) escalated(side int, r event.Escalated) {
	g := j.gateways[side]
	caller := g.state.Incident(r.Incident).Caller
	s, toEveryone := j.open[caller], len(r.Rules) == 0 && r.Reason != "assigned"
	for i, p := range slices.Backward(s.outcomes[side]) {
		if p.kind != policy.Kind(r.Kind) {
			continue
		}
		fresh := slices.DeleteFunc(responders(g.policy, r.Paged), func(m *policy.Responder) bool { return p.reach(m.Node, g.policy).named })
		if len(fresh) > 0 {
			p.rounds = append(p.rounds, round{after: g.now.Sub(s.began), responders: fresh, everyone: toEveryone})
			s.outcomes[side][i] = p
		}
		break
	}
	if toEveryone && !j.isInTheLog(caller) {
		s.unknown = "The log has no such incident, so it cannot say who would have accepted."
		g.later(closing(r.Incident)) // or it would page everyone until the log ends
	}
}

// settle books the incidents that are over under both policies.
func (j *journal) settle() {
	for _, caller := range j.ended {
		if j.gateways[before].incidentOf(caller) == nil && j.gateways[after].incidentOf(caller) == nil {
			j.book(caller)
		}
	}
	j.ended = j.ended[:0]
}

func (j *journal) book(caller hal.NodeID) {
	if s := j.open[caller]; s != nil && j.counts(s.time) {
		j.enter(&s.story)
		if s.standIn != [2]hal.NodeID{} {
			j.guessed++
		}
	}
	delete(j.open, caller)
}

func (j *journal) finish() {
	j.out.Plugins = j.gateways[after].plugins.report(j.New)
	if !j.answered { // a !911 on the last line has yet to time out
		for _, g := range j.gateways {
			g.advance(g.now.Add(max(j.Old.Menu.Timeout, j.New.Menu.Timeout)))
		}
	}
	for _, caller := range slices.Sorted(maps.Keys(j.open)) {
		j.book(caller)
	}
}
