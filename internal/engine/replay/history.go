package replay

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
)

// A history plays a dispatch centre's calls. A row has no conversation and no
// bearing on the next, so it goes straight to the Decide that Step would call,
// and the rows need not be in order.
type history struct {
	*ledger
}

func (h *history) play(e *logs.Event) {
	if !h.counts(e.Time) {
		return
	}
	call := policy.Call{Kind: policy.Kind(e.Call.Kind), Text: e.Call.Text, Time: e.Time}
	if e.Call.Position != nil {
		call.At = &policy.Location{Point: *e.Call.Position}
	}
	s := story{line: e.Line, time: e.Time, kind: call.Kind, words: call.Text, position: e.Call.Position}
	for side, p := range h.policies {
		d := p.Decide(call)
		g := paging{kind: call.Kind, rules: d.Rules, rounds: make([]round, 1, len(d.Ladder)+2)}
		g.rounds[0].responders = responders(p, d.Page)
		g.plan(p, d.Ladder)
		s.outcomes[side] = outcome{g}
		h.messages[side] += len(d.Page)
	}
	h.enter(&s)
}

func (h *history) finish() {}

func (h *history) unknown() []string {
	return []string{
		"A call history does not say who would have accepted, or when. Load and texts count first pages only; escalations are compared as they are written.",
		"Its positions are taken as exact. Those from radios are often blurred, and then more responders are paged.",
		"Responders are taken to keep to their shifts, to be free, and to be at their stations. No trigger can fire.",
	}
}
