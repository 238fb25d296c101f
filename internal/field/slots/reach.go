package slots

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

const (
	// hearings is how many beacons a device judges its reach by.
	hearings = 8
	// clearMargin is the dB to spare at which a link seldom fades out.
	clearMargin = 3
	// movedAfter so many beacons in a row that needed a relay, a direct link is gone.
	movedAfter = 3
)

// A hearing is how one beacon came.
type hearing struct {
	hops   int
	margin float64 // dB, on its last leg
}

// marginOf is how far a signal is above the weakest that a modem can read.
func marginOf(m lora.Modem, snr float32) float64 {
	return float64(snr) + 7.5 + 2.5*float64(m.Spreading-7)
}

// reach is how the latest beacons came, oldest first.
type reach []hearing

func (r *reach) take(h hearing) { *r = append((*r)[max(0, len(*r)-hearings+1):], h) }

// isClear reports whether the gateway is heard directly, with signal to spare. A
// beacon that comes through a relay then says only that its first copy was spoiled.
func (r reach) isClear() bool {
	isDirect := func(h hearing) bool { return h.hops == 0 }
	var spare float64
	for _, h := range r {
		if isDirect(h) {
			spare += h.margin - clearMargin
		}
	}
	return spare >= 0 && slices.ContainsFunc(r[max(0, len(r)-movedAfter):], isDirect)
}

// hops is how many relays a packet needs.
func (r reach) hops() int {
	var relayed []int
	for _, h := range r {
		if h.hops > 0 {
			relayed = append(relayed, h.hops)
		}
	}
	if len(relayed) == 0 || 2*len(relayed) < len(r) || r.isClear() {
		return 0
	}
	slices.Sort(relayed)
	return relayed[(len(relayed)-1)/2]
}
