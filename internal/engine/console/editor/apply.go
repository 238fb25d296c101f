package editor

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// An Application asks for a draft to go live.
type Application struct {
	Draft  Draft  `json:"draft"`
	Reason string `json:"reason"`
	Days   *int   `json:"days,omitempty"` // of history to dry-run: by default 30, and 0 for none
}

// A Rollback asks for an earlier revision to go live again.
type Rollback struct {
	To     string      `json:"to,omitempty"` // the start of its hash; by default the one before
	Live   policy.Hash `json:"live"`         // the revision that the asker takes to be live
	Reason string      `json:"reason"`
}

// Changed says that a revision is live, and what became of the policy folder.
type Changed struct {
	Revision policy.Hash   `json:"revision"`
	Previous policy.Hash   `json:"previous"`
	DryRun   *event.DryRun `json:"dry_run,omitempty"`
	Folder   revise.Sync   `json:"folder"`
}

// apply trusts nothing that the browser has seen, and runs every step again.
func (e *editor) apply(r *http.Request, a Application) (Changed, error) {
	if err := e.mayChange(a.Draft.Base, a.Reason); err != nil {
		return Changed{}, err
	}
	p, rev, err := e.sound(r.Context(), a.Draft)
	if err != nil {
		return Changed{}, err
	}
	if p.Revision == a.Draft.Base && !e.gateway.Health().PluginOff() {
		return Changed{}, errors.New("the draft changes nothing: it is live already")
	}
	tests, err := revise.Test(r.Context(), p)
	if err != nil {
		return Changed{}, err
	}
	if !tests.OK {
		return Changed{}, fmt.Errorf("nothing was applied, because the draft fails %d of its %d tests: run them to see why", tests.Failed, len(tests.Tests))
	}
	days := revise.DefaultDays
	if a.Days != nil {
		days = *a.Days
	}
	var found *replay.Report
	if days != 0 {
		if found, err = e.replay(r.Context(), p, days); err != nil {
			return Changed{}, fmt.Errorf("the dry-run failed, so nothing was applied (0 days leaves it out): %w", err)
		}
	}
	return e.goLive(r, engine.Change{Revision: rev, Replaces: a.Draft.Base, Reason: a.Reason, DryRun: revise.Findings(tests, found, days)})
}

// rollback tests nothing: what it brings back has been live before. It does not
// bring back a secret, which may have been taken away for good reason.
func (e *editor) rollback(r *http.Request, back Rollback) (Changed, error) {
	if err := e.mayChange(back.Live, back.Reason); err != nil {
		return Changed{}, err
	}
	change, err := revise.Rollback(r.Context(), e.gateway, back.To)
	if err != nil {
		return Changed{}, err
	}
	if p, problems := e.compile(change.Revision); p == nil {
		return Changed{}, fmt.Errorf("use `tocsin policy rollback %s` on the gateway instead. %s", change.Revision.Hash().Short(), firstError(problems))
	}
	change.Replaces, change.Reason = back.Live, back.Reason
	return e.goLive(r, change)
}

// mayChange refuses early what Apply would refuse at the end.
func (e *editor) mayChange(base policy.Hash, reason string) error {
	switch live := e.live().Revision; {
	case strings.TrimSpace(reason) == "":
		return errors.New("give a reason: it goes into the audit log")
	case len(reason) > engine.MaxReason:
		return fmt.Errorf("the reason may be at most %d bytes long", engine.MaxReason)
	case base != live:
		return api.Errorf(http.StatusConflict, "revision %s went live meanwhile: look at the history, and try again from that one", live.Short())
	}
	return nil
}

func (e *editor) goLive(r *http.Request, change engine.Change) (Changed, error) {
	e.changing.Lock()
	defer e.changing.Unlock()
	previous, err := e.stored(r.Context(), string(change.Replaces))
	if err != nil {
		return Changed{}, err
	}
	change.By = api.Caller(r).Name
	if err := e.gateway.Apply(r.Context(), change); err != nil {
		return Changed{}, err
	}
	return Changed{
		Revision: change.Revision.Hash(), Previous: change.Replaces, DryRun: change.DryRun,
		Folder: revise.SyncFolder(e.folder.Policies(), previous, change.Revision),
	}, nil
}
