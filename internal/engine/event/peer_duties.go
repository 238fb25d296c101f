package event

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// PeerDuties is what a primary or a standby sees to besides incidents, so that the
// other need not. Each heartbeat has the whole of it, so none is acknowledged.
type PeerDuties struct {
	Warnings []PeerWarning `json:"warnings,omitempty"`
	Tests    []PeerTest    `json:"tests,omitempty"`
	Lockouts []PeerLockout `json:"lockouts,omitempty"` // that were ordered at the sender
	Lifted   []PeerLockout `json:"lifted,omitempty"`   // the receiver's, which no longer hold at the sender
}

// A PeerWarning says who has had one piece of an alert's advice. Both lists are sorted.
type PeerWarning struct {
	Alert     string       `json:"alert"`
	Gist      string       `json:"gist"`
	Queued    []hal.NodeID `json:"queued,omitempty"`
	Delivered []hal.NodeID `json:"delivered,omitempty"`
}

// A PeerTest is the last time of a schedule that has had its test page.
type PeerTest struct {
	Schedule string    `json:"schedule"`
	Due      time.Time `json:"due"`
}

// A PeerLockout is a node that is shut out.
type PeerLockout struct {
	Node    hal.NodeID `json:"node"`
	Until   Tick       `json:"until_ns"` // by the clock of the gateway where it was ordered
	Name    string     `json:"name,omitempty"`
	Virtual bool       `json:"virtual,omitempty"`
}

// Is reports whether two are of the same order.
func (l PeerLockout) Is(other PeerLockout) bool {
	return l.Node == other.Node && l.Until == other.Until
}

// Limits on PeerDuties, which keep a heartbeat within one message. What is past them is done twice.
const (
	MaxPeerWarnings = 200
	MaxPeerWarned   = 10_000 // nodes, in all the warnings
	MaxPeerTests    = 100
	MaxPeerLockouts = 200
)

func (d *PeerDuties) valid() bool {
	warned := 0
	for _, w := range d.Warnings {
		warned += len(w.Queued) + len(w.Delivered)
	}
	broken := func(l PeerLockout) bool { return !l.Node.IsNode() || l.Until < 0 }
	return len(d.Warnings) <= MaxPeerWarnings && warned <= MaxPeerWarned && len(d.Tests) <= MaxPeerTests &&
		len(d.Lockouts) <= MaxPeerLockouts && len(d.Lifted) <= MaxPeerLockouts && !slices.ContainsFunc(d.Lockouts, broken)
}
