package fireline

import (
	"context"
	"time"
)

// answers reports whether the client has read all that was written so far.
func (s *socket) answers(patience time.Duration) bool {
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	return s.conn.Ping(ctx) == nil
}

// A pulse is how often a socket is checked, and how long its pong may take.
type pulse struct{ every, patience time.Duration }

// keepAlive ends a socket whose phone has died or whose name now needs a token.
func (h *Hub) keepAlive(s *socket) {
	h.mu.Lock()
	pulse := h.pulse
	h.mu.Unlock()
	ticker := time.NewTicker(pulse.every)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if err := h.check(s, pulse.patience); err != nil {
				s.drop(err)
			}
		case <-s.ctx.Done():
			return
		}
	}
}

func (h *Hub) check(s *socket, patience time.Duration) error {
	if !s.answers(patience) {
		return errSilent
	}
	h.mu.Lock()
	name := s.name
	h.mu.Unlock()
	switch {
	case name == "":
		return errStranger
	case h.mayClaim(s, name) != nil:
		return errRevoked
	}
	return nil
}
