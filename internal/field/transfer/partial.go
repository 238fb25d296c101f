package transfer

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// leastCharge is what the smallest item counts against the limits, so that they
// bound the number of items too.
const leastCharge = 1024

// A partial is an item that is being put together.
type partial struct {
	shape
	data     []byte
	have     []bool
	received int           // bytes
	heardAt  time.Duration // when it last grew
	newsAt   time.Duration
	spoiled  bool // it has failed its check once
}

func newPartial(s shape, now time.Duration) *partial {
	return &partial{shape: s, data: make([]byte, s.size), have: make([]bool, s.count), heardAt: now}
}

func (s shape) charge() int { return max(s.size, leastCharge) }

// fill puts a well-formed chunk in its place, and reports whether it was missing.
func (p *partial) fill(c *fieldpb.Chunk) bool {
	if len(c.GetData()) == 0 || p.have[c.GetIndex()] {
		return false
	}
	from, _ := p.span(int(c.GetIndex()))
	p.received += copy(p.data[from:], c.GetData())
	p.have[c.GetIndex()] = true
	return true
}

// fifths is the progress, as coarsely as is worth a line in the log.
func (p *partial) fifths() int { return 5 * p.received / p.size }

// missing lists the first of the chunks that an incomplete item lacks.
func (p *partial) missing(ref Ref) *fieldpb.ChunkStatus {
	status := statusOf(ref, fieldpb.ChunkStatus_STATE_MISSING)
	first := slices.Index(p.have, false)
	status.First = uint32(first)
	for n, had := range p.have[first:min(p.count, first+8*maxBitmapBytes)] {
		if had {
			continue
		}
		for len(status.Missing) <= n/8 {
			status.Missing = append(status.Missing, 0)
		}
		status.Missing[n/8] |= 1 << (n % 8)
	}
	return status
}

func statusOf(ref Ref, state fieldpb.ChunkStatus_State) *fieldpb.ChunkStatus {
	return &fieldpb.ChunkStatus{Report: ref.Report, Item: ref.Check, State: state}
}
