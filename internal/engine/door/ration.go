package door

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A complaint is what refusals are rationed by, so that a flood of one sort hides no other.
type complaint struct {
	why event.Rejection
	// device is set only where the packet proved it. Anyone can invent the others.
	device hal.NodeID
}

// A ration lets through an hour's worth at once, and after that keeps to the rate.
type ration struct {
	paidUntil  event.Tick
	unrecorded int
}

// refuse returns the input that records a refusal, or nil if there have been too many.
func (d *Door) refuse(p *policy.Policy, now event.Tick, f *event.Field, why event.Rejection) *event.Field {
	key := complaint{why: why}
	if why == event.Replayed || why == event.Revoked {
		key.device = f.From
	}
	r := d.refusals[key]
	if r == nil {
		r = &ration{}
		d.refusals[key] = r
	}
	paid := max(r.paidUntil, now).Add(time.Hour / time.Duration(p.Devices.RefusalsPerHour))
	if paid.Sub(now) > time.Hour {
		r.unrecorded++
		return nil
	}
	f.Refused, f.Unrecorded = why, r.unrecorded
	r.paidUntil, r.unrecorded = paid, 0
	return f
}
