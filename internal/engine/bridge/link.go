package bridge

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// recordWithin is how long the loss of a routine notice waits for others to share its record.
const recordWithin = time.Minute

// A link is an outbox, with what its other end has been told.
type link struct {
	hub            *Hub
	linkType, name string
	news           chan struct{} // wakes the courier

	// These are guarded by the gateway's lock.
	told    map[string]told   // by subject
	rows    map[string][]byte // changes of told that are not yet collected
	glances map[string]glance
	fences  []Notice
	keeper  *task
	courier *task

	// mu guards what follows, and is never held while waiting. A change of block needs both locks.
	mu        sync.Mutex
	block     *policy.Bridge // nil until a policy is adopted
	town      string
	gateway   string
	outbox    outbox
	collected int // of outbox.fresh
	pace      pace
	health    health
	deleteBy  event.Tick
	recordAt  event.Tick
	dissolved bool
}

func newLink(h *Hub, linkType, name string) *link {
	return &link{
		hub: h, linkType: linkType, name: name, news: make(chan struct{}, 1),
		told: map[string]told{}, rows: map[string][]byte{}, glances: map[string]glance{},
		outbox: outbox{subjects: map[string]*subject{}}, pace: pace{round: 1},
	}
}

// A task is a goroutine that can be replaced.
type task struct {
	stop context.CancelFunc
	done chan struct{}
}

// replace ends a task, which may be nil, and runs work once it is over.
func (h *Hub) replace(old *task, work func(context.Context)) *task {
	ctx, stop := context.WithCancel(h.running)
	t := &task{stop: stop, done: make(chan struct{})}
	old.end()
	h.workers.Go(func() {
		defer close(t.done)
		if old != nil {
			<-old.done
		}
		work(ctx)
	})
	return t
}

func (t *task) end() {
	if t != nil {
		t.stop()
	}
}

func (l *link) adopt(p *policy.Policy, block *policy.Bridge) {
	h := l.hub
	l.mu.Lock()
	same := l.courier != nil && l.block.SameAs(block) && l.town == p.Town.Name
	l.block, l.town, l.gateway = block, p.Town.Name, h.gateway
	l.outbox.dropWhere(event.DroppedPolicy, func(e *entry) bool { return e.Notice.isWhole() && !block.Sends(e.Notice.Topic) })
	l.mu.Unlock()

	if h.running == nil || h.running.Err() != nil {
		return
	}
	l.keeper = h.replace(l.keeper, func(ctx context.Context) { l.keep(ctx, p, block) })
	if !same {
		port := Port{
			Block: block, Town: p.Town, Gateway: h.gateway, Key: h.key,
			Clock: h.host.Clock, Log: h.host.Log.With("link", l.name), Desk: desk{l},
		}
		l.courier = h.replace(l.courier, func(ctx context.Context) { l.carry(ctx, port) })
	}
}

// dissolve ends a link that the policy no longer has.
func (l *link) dissolve() {
	l.keeper.end()
	l.courier.end()
	for subject := range l.told {
		l.forget(subject)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.dissolved = true
	l.outbox.dropWhere(event.DroppedPolicy, func(*entry) bool { return true })
}

// post queues a notice. A derivable one is not stored.
func (l *link) post(n Notice, derivable bool) {
	host := &l.hub.host
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.dissolved {
		return
	}
	if n.ID == "" {
		n = l.stamp(n)
	}
	n.Gateway, n.Town = l.gateway, l.town
	// Going by the clock keeps it growing with no row of its own, and after a restore.
	n.Seq = max(l.outbox.lastSeq+1, uint64(max(n.Time.UnixMilli(), 0)))
	n.Urgency = min(max(n.Urgency, Routine), Urgent)
	l.outbox.add(&entry{Notice: n, At: host.Now(), derivable: derivable}, l.block.Outbox.Keep)
}

func (l *link) stamp(n Notice) Notice {
	n.ID, n.Time = rand.Text(), l.hub.host.Clock.Read().Wall.UTC()
	return n
}

func (l *link) isWaiting(subject string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.outbox.last(subject) != nil
}

func (l *link) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, e := range l.outbox.fresh[:l.collected] {
		if e.released = true; e.Notice.Urgency == Urgent {
			l.pace.hasten(l.block.Outbox)
		}
		l.wake()
	}
	l.outbox.fresh, l.collected = slices.Delete(l.outbox.fresh, 0, l.collected), 0
}

func (l *link) wake() {
	select {
	case l.news <- struct{}{}:
	default:
	}
}

func (l *link) takeLosses(now event.Tick) []event.Undelivered {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.mustRecord(now) {
		return nil
	}
	l.recordAt = now.Add(recordWithin)
	return l.outbox.losses.take(l.name)
}

func (l *link) mustRecord(now event.Tick) bool {
	lost := &l.outbox.losses
	return len(lost.unrecorded) > 0 && (lost.pressing || l.dissolved || now >= l.recordAt)
}

func (l *link) stepped(step Step) {
	if l.block.Sends(feed.Threats) {
		l.noticeThreats(step)
	}
	derive := l.hub.host.Types[l.linkType].Derive
	if derive == nil {
		return
	}
	err := contain(func() error {
		for _, n := range derive(step) {
			l.post(n, false)
		}
		return nil
	})
	if err != nil {
		l.hub.host.Log.Error("a link's notices could not be made", "link", l.name, "cause", err)
	}
}

// contain keeps a fault in one protocol from ending the gateway.
func contain(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in Tocsin, which should be reported: %v", cause)
		}
	}()
	return do()
}
