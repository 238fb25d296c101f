package physical

// Arrivals count the data from other nodes that came to one strongly enough to
// decode. A frame is whole unless another spoiled it, the node's own included,
// and a packet is whole if any of its frames is.
type Arrivals struct {
	Frames, WholeFrames   int
	Packets, WholePackets int
}

func (a *Arrivals) count(h *history, whole bool) {
	a.Frames++
	if !h.came {
		a.Packets++
	}
	if whole {
		a.WholeFrames++
	}
	if whole && !h.cameWhole {
		a.WholePackets++
	}
	h.came, h.cameWhole = true, h.cameWhole || whole
}

// PacketRate is the share of packets that collisions took.
func (a Arrivals) PacketRate() float64 {
	return float64(a.Packets-a.WholePackets) / float64(max(1, a.Packets))
}

// FrameRate is the share of frames that collided, if only with another copy of their own packet.
func (a Arrivals) FrameRate() float64 {
	return float64(a.Frames-a.WholeFrames) / float64(max(1, a.Frames))
}
