package editor

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/render"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

const (
	maxDays         = 3660
	listedIncidents = 50
)

// A Trial asks for a dry-run of a draft.
type Trial struct {
	Draft Draft `json:"draft"`
	Days  int   `json:"days,omitempty"` // of history; by default 30
}

// Tried is the counts of a dry-run, and its report as `tocsin policy dry-run` prints it.
type Tried struct {
	Incidents int    `json:"incidents"`
	Changed   int    `json:"changed"`
	Flagged   int    `json:"flagged"`
	Report    string `json:"report"`
}

func (e *editor) dryRun(r *http.Request, t Trial) (Tried, error) {
	p, _, err := e.sound(r.Context(), t.Draft)
	if err != nil {
		return Tried{}, err
	}
	if t.Days == 0 {
		t.Days = revise.DefaultDays
	}
	found, err := e.replay(r.Context(), p, t.Days)
	if err != nil {
		return Tried{}, err
	}
	var text strings.Builder
	err = render.Text(&text, found, listedIncidents)
	return Tried{Incidents: found.Incidents, Changed: found.Changed, Flagged: found.Flagged, Report: text.String()}, err
}

// replay compares next with the live policy. It ends when the request does.
func (e *editor) replay(ctx context.Context, next *policy.Policy, days int) (*replay.Report, error) {
	if days < 1 || days > maxDays {
		return nil, fmt.Errorf("a dry-run covers from 1 to %d days", maxDays)
	}
	if !e.replaying.TryLock() {
		return nil, busy("dry-run")
	}
	defer e.replaying.Unlock()
	return revise.ReplayOwnLog(ctx, e.gateway, replay.DryRun{Old: e.live(), New: next, Since: time.Now().AddDate(0, 0, -days)})
}
