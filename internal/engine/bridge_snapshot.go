package engine

import (
	"cmp"
	"encoding/json"
	"errors"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// ErrNoIncident is the answer for a number that no incident has had.
var ErrNoIncident = errors.New("there is no such incident")

// SharedIncident is an incident, open or closed, as a link would be told of it now.
func (g *Gateway) SharedIncident(number int, block *policy.Bridge) (n feed.Notice, err error) {
	archived, err := g.archivedIncident(number)
	if err != nil {
		return n, err
	}
	g.View(func(v report.View) {
		if inc := cmp.Or(v.State.Recent(number), archived); inc != nil {
			n = g.bridges.Snapshot(v, block, inc)
		} else {
			err = ErrNoIncident
		}
	})
	return n, err
}

// archivedIncident is nil for one that is not in the archive.
func (g *Gateway) archivedIncident(number int) (*dispatch.Incident, error) {
	if g.store == nil || number < 1 {
		return nil, nil
	}
	stored, err := g.store.ArchivedUpTo(number, 1)
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	var inc dispatch.Incident
	if err := json.Unmarshal(stored[0], &inc); err != nil || inc.Number != number {
		return nil, err
	}
	return &inc, nil
}
