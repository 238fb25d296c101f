package revise

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// DefaultDays is how much history is dry-run before a change, unless its author says.
const DefaultDays = 30

// A Gateway is the past of a gateway, in this process or behind its socket.
type Gateway interface {
	History(context.Context) ([]report.Applied, error)
	Revision(ctx context.Context, prefix string) (policy.Revision, error)
	Export(context.Context, io.Writer) error
}

// ReplayOwnLog runs d on the gateway's log.
func ReplayOwnLog(ctx context.Context, g Gateway, d replay.DryRun) (*replay.Report, error) {
	export, w := io.Pipe()
	defer export.Close()
	go func() { w.CloseWithError(g.Export(ctx, w)) }()
	log, err := logs.Open(export, logs.Options{Zone: d.New.Town.Zone})
	if err != nil {
		return nil, err
	}
	return DryRun(ctx, d, "the gateway's log", log)
}

// Findings is what the audit log keeps of a change's tests and its dry-run of
// some days, which is nil if there was none.
func Findings(tests replay.TestReport, dryRun *replay.Report, days int) *event.DryRun {
	if dryRun == nil {
		return &event.DryRun{Tests: tests.Passed}
	}
	return &event.DryRun{
		Tests: tests.Passed, Days: days,
		Events: dryRun.Events, Incidents: dryRun.Incidents, Changed: dryRun.Changed, Flagged: dryRun.Flagged,
	}
}

// Rollback is the change, less its author and reason, that brings back the
// revision whose hash begins with to, or with "" the one before the live one.
func Rollback(ctx context.Context, g Gateway, to string) (engine.Change, error) {
	history, err := g.History(ctx)
	if err != nil {
		return engine.Change{}, err
	}
	if to == "" {
		previous, ok := report.Before(history)
		if !ok {
			return engine.Change{}, errors.New("the live revision is the first, so there is none to go back to")
		}
		to = string(previous)
	}
	rev, err := g.Revision(ctx, strings.TrimSpace(to))
	if err != nil {
		return engine.Change{}, err
	}
	live := history[len(history)-1].Revision
	if live == rev.Hash() {
		return engine.Change{}, fmt.Errorf("revision %s is live already", live.Short())
	}
	return engine.Change{Revision: rev, Replaces: live, Rollback: true}, nil
}
