package replay

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
)

// A DryRun asks what a new policy would have done with a log.
type DryRun struct {
	Old, New *policy.Policy
	// Since and Until bound the incidents that count, where they are not zero.
	// The whole log is replayed all the same, for what it tells of each node.
	Since, Until time.Time
	// Plugins, if set, run in place of the recorded answers under the new policy.
	Plugins *Runners
	// OldPlugins do the same under the old policy.
	OldPlugins *Runners
	// Progress, if set, is called now and then with the line reached.
	Progress func(line int)
}

// A player replays one format of log.
type player interface {
	play(*logs.Event)
	finish()
	// unknown says what the format leaves to be assumed.
	unknown() []string
}

// Run reads a log to its end.
func (d DryRun) Run(ctx context.Context, name string, log *logs.Log) (*Report, error) {
	l := newLedger(d)
	var p player = &history{ledger: l}
	if log.Format() != logs.CSV {
		p = newJournal(l, log.Format() == logs.Tocsin)
	}
	batches := make(chan []*logs.Event, 4)
	var err error
	go func() {
		defer close(batches)
		err = readAhead(ctx, log, batches)
	}()
	for batch := range batches {
		for _, e := range batch {
			l.countEvent(e.Time)
			p.play(e)
		}
		if d.Progress != nil && len(batch) > 0 {
			d.Progress(batch[len(batch)-1].Line)
		}
	}
	if err != nil {
		return nil, err
	}
	p.finish()

	report := l.report()
	report.Log.Name, report.Log.Format, report.Log.Notes = name, string(log.Format()), append([]string{}, log.Notes()...)
	var bad []logs.BadLine
	report.Log.Bad, bad = log.Bad()
	for _, line := range bad {
		report.Log.BadLines = append(report.Log.BadLines, BadLine(line))
	}
	report.Unknown = append(p.unknown(), d.aboutPlugins(report.Plugins)...)
	return report, nil
}

// readAhead decodes the log while its earlier events are being played.
func readAhead(ctx context.Context, log *logs.Log, batches chan<- []*logs.Event) error {
	const size = 256
	for ctx.Err() == nil {
		batch := make([]*logs.Event, 0, size)
		for len(batch) < size {
			e, err := log.Next()
			if errors.Is(err, io.EOF) {
				batches <- batch
				return nil
			}
			if err != nil {
				return err
			}
			batch = append(batch, e)
		}
		batches <- batch
	}
	return ctx.Err()
}

func (d DryRun) counts(t time.Time) bool {
	return (d.Since.IsZero() || !t.Before(d.Since)) && (d.Until.IsZero() || t.Before(d.Until))
}
