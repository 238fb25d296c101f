package bridge

import (
	"cmp"
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// tendEvery is how often a link's age limit and alarm are looked at.
const tendEvery = 5 * time.Second

// keep does what a link needs by the clock, under one policy.
func (l *link) keep(ctx context.Context, p *policy.Policy, block *policy.Bridge) {
	look := func(do func(report.View)) {
		l.hub.host.View(func(v report.View) {
			if ctx.Err() == nil {
				do(v)
			}
		})
		l.hub.host.Rouse()
	}
	fences := fenceNotices(p, block) // too slow for the gateway's lock
	look(func(v report.View) { l.catchUp(v, fences) })

	var status <-chan time.Time
	if block.Sends(feed.Statuses) {
		status = time.Tick(block.Outbox.StatusEvery)
	}
	refresh, tend := time.Tick(block.Outbox.RefreshEvery), time.Tick(min(tendEvery, block.Outbox.AlarmAfter))
	for {
		select {
		case <-status:
			look(func(v report.View) { l.post(statusNotice(v), true) })
		case <-refresh:
			look(l.refresh)
		case <-tend:
			l.tend()
		case <-ctx.Done():
			return
		}
	}
}

// tend drops what is too old, and rouses the loop if it has something to write.
func (l *link) tend() {
	now := l.hub.host.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	limits := l.block.Outbox
	l.outbox.dropWhere(event.DroppedExpired, func(e *entry) bool { return now.Sub(e.At) > limits.KeepFor })
	if len(l.outbox.gone) > 0 {
		l.deleteBy = cmp.Or(l.deleteBy, now.Add(deleteWithin))
	}
	if l.health.review(limits.AlarmAfter, now) || l.mustDelete(now) || l.mustRecord(now) {
		l.hub.host.Rouse()
	}
}
