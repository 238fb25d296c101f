package airtime

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Stream is a part of one radio's channel that the gateway leaves free for
// what a node sends regularly.
type Stream struct {
	By    string       `json:"by"` // the trigger or route that asked for it
	Node  hal.NodeID   `json:"node"`
	Radio string       `json:"radio"`
	Level policy.Level `json:"level"`
	Share policy.Share `json:"share"` // of the channel
	Until event.Tick   `json:"until_ns"`
}

// Bandwidth is the part of the channel that one packet in each period takes, rounded up.
func Bandwidth(cost Cost, every time.Duration) policy.Share {
	return policy.Share((cost.Channel*time.Duration(policy.Whole) + every - 1) / every)
}

// Admit decides whether a stream fits beside those that the radio has. Any may
// have what is promised to no class. A critical one may also take the shares of
// medium and low classes, and then the place of lesser streams, lowest and
// largest first; it returns those. A refusal says why.
func (r *Radio) Admit(s Stream, others []*Stream) (reclaimed []*Stream, refusal string) {
	free := r.Budget() - r.promised(policy.Low)
	if s.Level == policy.Critical {
		free = r.Budget() - r.promised(policy.High)
	}
	for _, other := range others {
		free -= other.Share
	}
	others = slices.Clone(others)
	slices.SortStableFunc(others, func(a, b *Stream) int { return cmp.Or(int(b.Level-a.Level), int(b.Share-a.Share)) })
	for _, other := range others {
		if free < s.Share && s.Level == policy.Critical && other.Level != policy.Critical {
			free += other.Share
			reclaimed = append(reclaimed, other)
		}
	}
	if free < s.Share {
		return nil, fmt.Sprintf("it needs %v of the channel and %v can be had; send less, or less often", s.Share, max(0, free))
	}
	return reclaimed, ""
}
