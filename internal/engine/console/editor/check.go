package editor

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// Checked is all that is wrong with a draft. Kinds and Gaps are empty unless it is OK.
type Checked struct {
	OK       bool            `json:"ok"`
	Live     policy.Hash     `json:"live"` // the draft can be applied only while this is its base
	Problems policy.Problems `json:"problems"`
	Kinds    []policy.Kind   `json:"kinds"`
	Gaps     []policy.Gap    `json:"last_resort"`
}

// check starts no plugin, since it runs at every pause in typing. Apply does.
func (e *editor) check(r *http.Request, d Draft) (Checked, error) {
	_, rev, err := e.revision(r.Context(), d)
	if err != nil {
		return Checked{}, err
	}
	p, problems := e.compile(rev)
	c := Checked{OK: p != nil, Live: e.live().Revision, Problems: append(policy.Problems{}, problems...), Kinds: []policy.Kind{}, Gaps: []policy.Gap{}}
	if c.OK && r.Context().Err() == nil {
		c.Kinds, c.Gaps = p.Kinds, append(c.Gaps, p.Gaps()...)
	}
	return c, nil
}

func (e *editor) test(r *http.Request, d Draft) (replay.TestReport, error) {
	p, _, err := e.sound(r.Context(), d)
	if err != nil {
		return replay.TestReport{}, err
	}
	return revise.Test(r.Context(), p)
}
