package fireline

import "time"

// SetPulse changes the keep-alive of the sockets that open from now on.
func (h *Hub) SetPulse(every, patience time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.pulse = pulse{every, patience}
}

// Crowd makes the hub count n more sockets than it has.
func (h *Hub) Crowd(n int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.sockets += n
}
