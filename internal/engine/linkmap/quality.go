// Package linkmap keeps what the gateway has learned of the mesh: how well each
// radio reaches each node, who hears whom, and what follows from that.
//
// It routes nothing; the firmware does. All that it is told can be forged or
// stale, so its answers are hints. It is pure, and decides in integers.
package linkmap

import "github.com/tocsin-mesh/tocsin/internal/hal/lora"

// A Chance is the estimated percentage of transmissions that arrive. Zero is unknown.
type Chance int

// Bounds on a Chance. What was heard once may be heard again, and nothing is certain.
const (
	leastChance Chance = 5
	bestChance  Chance = 98
	// assumed stands for a leg that is known to exist and was not measured.
	assumed Chance = 85
)

// Signal estimates a leg from one packet's SNR in dB and RSSI in dBm, which is 0
// when unknown. A packet at the modem's limit has an even chance, and each dB of
// margin adds five points.
func Signal(m lora.Modem, snr float32, rssi int32) Chance {
	// All in quarters of a dB.
	limit := -30 - 10*(m.Spreading-7)
	margin := int(4*max(-64, min(snr, 64))) - limit
	if rssi != 0 {
		margin = min(margin, 4*int(max(-200, min(rssi, 0)))-noiseFloor(m)-limit)
	}
	return max(leastChance, min(Chance(50+margin*5/4), bestChance))
}

// noiseFloor is in quarters of a dBm: -117 dBm at 125 kHz with a 6 dB noise
// figure, and 3 dB more for each doubling.
func noiseFloor(m lora.Modem) int {
	floor := 4 * -126
	for khz := int(m.Bandwidth); khz >= 30; khz /= 2 {
		floor += 4 * 3
	}
	return floor
}

// toward moves an average a third of the way to a new sample.
func (c Chance) toward(sample Chance) Chance {
	if c == 0 {
		return sample
	}
	return (2*c + sample + 1) / 3
}

// A Grade is a Chance in a word.
type Grade string

// The grades.
const (
	Good    Grade = "good"
	Fair    Grade = "fair"
	Poor    Grade = "poor"
	Unknown Grade = "unknown"
)

// Grade puts the chance in a word.
func (c Chance) Grade() Grade {
	switch {
	case c >= 75:
		return Good
	case c >= 50:
		return Fair
	case c > 0:
		return Poor
	}
	return Unknown
}
