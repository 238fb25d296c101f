package bridge

import (
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Host is the gateway, as its links need it.
type Host struct {
	Types map[string]Type
	Clock hal.Clock
	Log   *slog.Logger
	Now   func() event.Tick
	Key   func() (ed25519.PrivateKey, error)
	Path  func(name string) string // of a file that the policy names
	// View and Submit are as in a Desk. They take the gateway's lock.
	View   func(look func(report.View))
	Submit func(ctx context.Context, in event.Input) ([]event.Record, error)
	// Rouse has the loop take a turn, without waiting for it.
	Rouse func()
}

// A Hub is all of a gateway's links. Its methods need the gateway's lock, but
// for Wait, and none of them waits on a network.
type Hub struct {
	host    Host
	links   []*link
	removed []*link // whose rows are yet to be deleted
	key     ed25519.PrivateKey
	gateway string
	running context.Context // nil before Start
	workers sync.WaitGroup
}

// NewHub takes up the outboxes where the rows that Collect gave left them.
func NewHub(host Host, rows map[string][]byte) *Hub {
	h := &Hub{host: host}
	h.load(rows)
	return h
}

// Idle reports whether there is no link, and nothing left of one.
func (h *Hub) Idle() bool { return len(h.links)+len(h.removed) == 0 }

// link finds a link, or adds it.
func (h *Hub) link(linkType, name string) *link {
	i := slices.IndexFunc(h.links, func(l *link) bool { return l.linkType == linkType && l.name == name })
	if i < 0 {
		i, h.links = len(h.links), append(h.links, newLink(h, linkType, name))
	}
	return h.links[i]
}

// Adopt makes the links those of a policy. One that stays keeps its outbox, and
// its connection too unless its block has changed.
func (h *Hub) Adopt(p *policy.Policy) {
	if len(p.Bridges) > 0 {
		h.Gateway(p)
	}
	var links []*link
	for _, block := range p.Bridges {
		links = append(links, h.link(block.Type, block.Label))
	}
	for _, l := range h.links {
		if !slices.Contains(links, l) {
			l.dissolve()
			h.removed = append(h.removed, l)
		}
	}
	h.links = links
	for i, l := range links {
		l.adopt(p, p.Bridges[i])
	}
}

// Gateway is the gateway's id, as in a Notice. It falls back on the town's name,
// so that a damaged key silences no link. The first call reads the key.
func (h *Hub) Gateway(p *policy.Policy) string {
	if h.key != nil {
		return h.gateway
	}
	name := []byte(p.Town.Name)
	if key, err := h.host.Key(); err == nil {
		h.key, name = key, key.Public().(ed25519.PublicKey)
	}
	h.gateway = GatewayID(name)
	return h.gateway
}

// GatewayID is the id of the gateway that has a public key.
func GatewayID(key []byte) string {
	sum := sha256.Sum256(key)
	return hex.EncodeToString(sum[:8])
}

// Start sets the links to work, now and after each Adopt, until ctx ends.
func (h *Hub) Start(ctx context.Context, p *policy.Policy) {
	h.running = ctx
	h.Adopt(p)
}

// Wait returns once the links have ended, or patience has.
func (h *Hub) Wait(patience time.Duration) {
	ended := make(chan struct{})
	go func() {
		h.workers.Wait()
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(patience):
	}
}

// Stepped makes the notices that come of records: those on threats, and a type's own.
func (h *Hub) Stepped(v report.View, in event.Input, records []event.Record) {
	for _, l := range h.links {
		if l.block != nil {
			l.stepped(Step{View: v, Block: l.block, Input: in, Records: records})
		}
	}
}

// Notice queues a notice on each subject that has changed since the state was
// last saved. It returns the losses that are to be recorded.
func (h *Hub) Notice(v report.View) (losses []event.Undelivered) {
	for _, l := range h.removed {
		losses = append(losses, l.takeLosses(v.Now)...)
	}
	for _, l := range h.links {
		if l.block != nil {
			l.noticeChanges(v)
			losses = append(losses, l.takeLosses(v.Now)...)
		}
	}
	return losses
}

// Collect adds to rows what is to be saved, with nil for what is to be deleted.
// committing says that there will be a commit in any case.
func (h *Hub) Collect(rows map[string][]byte, committing bool, now event.Tick) {
	stopping := h.running != nil && h.running.Err() != nil
	for _, l := range slices.Concat(h.removed, h.links) {
		l.mu.Lock()
		l.takeRows(rows, committing, now)
		if stopping || slices.Contains(h.removed, l) {
			l.takeDeletions(rows, math.MaxInt)
		}
		l.collected = len(l.outbox.fresh)
		l.mu.Unlock()
	}
	h.removed = nil
}

// AwaitsSave reports whether the next Release would let a notice go.
func (h *Hub) AwaitsSave() bool {
	for _, l := range h.links {
		l.mu.Lock()
		collected := l.collected
		l.mu.Unlock()
		if collected > 0 {
			return true
		}
	}
	return false
}

// Release lets the couriers have what was collected. Call it once that is saved,
// or the disk is known to fail, and the radios have had their turn.
func (h *Hub) Release() {
	for _, l := range h.links {
		l.release()
	}
}
