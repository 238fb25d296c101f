package bridge

import (
	"context"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// maxFileBytes is more than a bundle of every public certificate authority.
const maxFileBytes = 1 << 20

// A desk is the Desk of one link.
type desk struct{ l *link }

func (d desk) Submit(ctx context.Context, in event.Input) ([]event.Record, error) {
	return d.l.hub.host.Submit(ctx, in)
}

func (d desk) View(look func(report.View)) { d.l.hub.host.View(look) }

func (d desk) Refresh() {
	d.View(d.l.refresh)
	d.l.hub.host.Rouse()
}

func (d desk) Post(n Notice) {
	d.l.post(n, false)
	d.l.hub.host.Rouse()
}

func (d desk) Report(err error) {
	l := d.l
	l.mu.Lock()
	defer l.mu.Unlock()
	if err == nil && (l.health.reported != "" || !l.health.known) {
		l.health.failure = ""
		l.pace.resume()
		l.wake()
	}
	l.health.set(&l.health.reported, err, l.hub.host.Now())
}

func (d desk) Secret(s policy.Secret) (string, error) {
	switch {
	case s.File != "":
		s.File = d.l.hub.host.Path(s.File)
	case s.Env == "":
		return "", nil
	}
	return textfile.ReadSecret(s.File, s.Env, maxFileBytes)
}

func (d desk) ReadFile(name string) ([]byte, error) {
	return textfile.ReadFile(d.l.hub.host.Path(name), maxFileBytes)
}
