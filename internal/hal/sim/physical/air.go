package physical

import "time"

// A signal is one frame at one antenna.
type signal struct {
	at      *Node
	began   time.Duration
	rssi    float64 // dBm
	power   float64 // mW
	audible bool    // strong enough to decode
	wanted  bool    // audible, and the node has listened since it began
	spoiled bool
}

// An antenna is all that is on the air at a node.
type antenna struct {
	signals []*signal
	locked  *signal // the one that the receiver follows
	sending bool
}

// radiate puts a frame on the air at once.
func (n *Node) radiate(f frame) {
	m := n.mesh
	airtime := m.modem.Airtime(f.size())
	m.Totals.Frames++
	n.deafen()
	n.sending = true
	n.meter.sent(m.now, airtime)
	n.postponeRetries(airtime, f.packet)

	signals := make([]signal, len(n.links))
	for i, l := range n.links {
		rssi := l.rssi + m.config.Physics.Fading*m.random.NormFloat64()
		signals[i] = signal{at: l.to, began: m.now, rssi: rssi, power: milliwatts(rssi), audible: rssi >= m.weakest}
		l.to.signalBegins(&signals[i], airtime)
	}
	f.relay = n
	life := n.life
	m.After(airtime, func() {
		n.sending = false
		for i := range signals {
			signals[i].spoiled = signals[i].spoiled || n.life != life
			signals[i].at.signalEnds(&signals[i], f, airtime)
		}
		n.contend()
	})
}

// deafen loses whatever is arriving: a radio cannot listen while it sends.
func (a *antenna) deafen() {
	a.locked = nil
	for _, s := range a.signals {
		s.wanted = false
	}
}

func (n *Node) signalBegins(s *signal, airtime time.Duration) {
	n.signals = append(n.signals, s)
	if n.down || n.sending {
		return
	}
	if s.wanted = s.audible; s.wanted {
		n.meter.busy(s.began, airtime)
		if n.locked == nil || n.mesh.steals(s, n.locked) {
			n.locked = s
		}
	}
	if n.locked != nil && n.drowned(n.locked) {
		n.locked.spoiled = true
	}
}

// steals reports whether a receiver turns to a newer signal. It can only while
// the older is still in its preamble.
func (m *Mesh) steals(newer, older *signal) bool {
	preamble := float64(m.modem.Preamble<<m.modem.Spreading) / m.modem.Bandwidth * float64(time.Millisecond)
	return newer.began-older.began < time.Duration(preamble) && newer.power >= older.power*m.capture
}

func (n *Node) drowned(s *signal) bool {
	var others float64
	for _, other := range n.signals {
		if other != s {
			others += other.power
		}
	}
	return others > 0 && s.power < others*n.mesh.capture
}

func (n *Node) signalEnds(s *signal, f frame, airtime time.Duration) {
	n.signals = without(n.signals, s)
	followed := n.locked == s
	if followed {
		n.locked = nil
	}
	if f.port == dataPort && f.from != n && s.audible && !n.down {
		n.Data.count(&f.history[n.index], followed && !s.spoiled)
	}
	if !s.wanted {
		return
	}
	n.mesh.Totals.Receptions++
	if !followed || s.spoiled {
		n.mesh.Totals.Collisions++
		return
	}
	if loss := n.mesh.config.Physics.ExtraLoss; loss > 0 && n.mesh.random.Float64() < loss {
		return
	}
	const bestSNR = 10 // a LoRa radio's estimate goes little higher
	f.rssi = s.rssi
	f.snr = min(bestSNR, s.rssi-n.mesh.noise)
	n.postponeRetries(airtime, nil)
	n.receive(f)
}

// sensesCarrier is false for a frame that began within the last slot, which is
// the time that a radio needs to listen and then turn to sending.
func (n *Node) sensesCarrier() bool {
	for _, s := range n.signals {
		if s.audible && n.mesh.now-s.began >= n.mesh.slot {
			return n.mesh.config.Physics.CarrierSense
		}
	}
	return false
}
