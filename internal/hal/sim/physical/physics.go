package physical

import (
	"math"
	"math/rand/v2"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// Physics is how signals travel and how receivers cope.
type Physics struct {
	Power        float64 // dBm, from a handheld
	Exponent     float64 // of the path loss: 2 in free space, 3 to 4 among houses
	Shadowing    float64 // dB: standard deviation, drawn once for each pair of nodes
	Fading       float64 // dB: standard deviation, drawn for each frame at each receiver
	NoiseFigure  float64 // dB
	Capture      float64 // dB by which a frame must exceed all others together; +Inf for never
	CarrierSense bool
	ExtraLoss    float64 // the chance that a receiver misses a frame which it would have decoded
}

// Suburb is the usual assumptions: SX1262 radios at 915 MHz among houses and trees.
func Suburb() Physics {
	return Physics{Power: 22, Exponent: 3.5, Shadowing: 6, Fading: 2, NoiseFigure: 6, Capture: 6, CarrierSense: true}
}

const (
	firstMetreLoss = 31.7 // dB, in free space at 915 MHz
	thermalNoise   = -174 // dBm in each hertz
	// faintest is how far under the sensitivity, in dB, a signal still interferes.
	faintest = 10
)

func milliwatts(dBm float64) float64 { return math.Exp(dBm * (math.Ln10 / 10)) }

func (p Physics) noise(m lora.Modem) float64 {
	return thermalNoise + 10*math.Log10(m.Bandwidth*1000) + p.NoiseFigure
}

// sensitivity follows from the SNR that LoRa needs: -7.5 dB at spreading factor
// 7, and 2.5 dB less for each step up.
func (p Physics) sensitivity(m lora.Modem) float64 {
	return p.noise(m) - 7.5 - 2.5*float64(m.Spreading-7)
}

// A link is a node's signal at another, before fading.
type link struct {
	to   *Node
	rssi float64
}

// survey works out every link. Each is the same both ways.
func (m *Mesh) survey() {
	p := m.config.Physics
	terrain := rand.New(rand.NewPCG(m.config.Seed, 2))
	for i, a := range m.Nodes {
		for _, b := range m.Nodes[:i] {
			metres := max(1, math.Hypot(a.East-b.East, a.North-b.North))
			loss := firstMetreLoss + 10*p.Exponent*math.Log10(metres) + p.Shadowing*terrain.NormFloat64()
			if rssi := p.Power + a.Gain + b.Gain - loss; rssi >= m.weakest-faintest {
				a.links = append(a.links, link{b, rssi})
				b.links = append(b.links, link{a, rssi})
			}
		}
	}
}

// Legs returns the fewest transmissions that take a packet from n to each node,
// within the hop limit and over links that work without the luck of fading. A
// node that has no such path is left out.
func (n *Node) Legs() map[*Node]int {
	legs := map[*Node]int{n: 0}
	for queue := []*Node{n}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		if legs[from] > n.mesh.config.HopLimit || (from != n && from.Role == ClientMute) {
			continue
		}
		for _, l := range from.links {
			if _, found := legs[l.to]; !found && l.rssi >= n.mesh.weakest {
				legs[l.to] = legs[from] + 1
				queue = append(queue, l.to)
			}
		}
	}
	return legs
}
