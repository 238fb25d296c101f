package wasm

import (
	"bytes"
	"context"
	"log/slog"
	"sync"
	"time"
)

const (
	logBurst    = 50          // lines at once: enough for the head of a stack trace
	logInterval = time.Second // for each line after those
	// maxWriteBytes is as much of one write to stdout or stderr as could be logged.
	maxWriteBytes = logBurst * maxTextBytes
)

// A guestLog is a plugin's share of the gateway's log. It outlives the plugin's
// instances, so that crashing earns no fresh allowance.
type guestLog struct {
	log *slog.Logger

	mu      sync.Mutex
	paidTo  time.Time // when the lines so far will have been earned
	dropped int
}

func (g *guestLog) line(text []byte) {
	dropped, ok := g.admit(time.Now())
	if !ok {
		return
	}
	attrs := []any{"text", cleanHead(text)}
	if dropped > 0 {
		attrs = append(attrs, "dropped_before", dropped)
	}
	g.log.Info("plugin says", attrs...)
}

// admit reports whether a line may be logged, and how many were not since the last.
func (g *guestLog) admit(now time.Time) (dropped int, ok bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.paidTo.Before(now) {
		g.paidTo = now
	}
	if g.paidTo.Sub(now) > (logBurst-1)*logInterval {
		g.dropped++
		return 0, false
	}
	g.paidTo = g.paidTo.Add(logInterval)
	dropped, g.dropped = g.dropped, 0
	return dropped, true
}

// cleanHead is clean for text that may be too large to copy.
func cleanHead(text []byte) string {
	return clean(string(text[:min(len(text), maxTextBytes)]))
}

// A stream is a guest's stdout or stderr. It goes to the log a line at a time.
type stream struct {
	log     *guestLog
	life    context.Context
	pending []byte
	first   string // the first line since this was cleared
}

func (s *stream) Write(p []byte) (int, error) {
	// One fd_write can bring millions of buffers, with no deadline check between.
	if err := s.life.Err(); err != nil {
		return 0, err
	}
	for line := range bytes.Lines(p[:min(len(p), maxWriteBytes)]) {
		room := maxTextBytes - len(s.pending)
		s.pending = append(s.pending, line[:min(len(line), room)]...)
		if line[len(line)-1] == '\n' {
			s.flush()
		}
	}
	return len(p), nil
}

func (s *stream) flush() {
	if line := bytes.TrimSpace(s.pending); len(line) > 0 {
		if s.first == "" {
			s.first = cleanHead(line)
		}
		s.log.line(line)
	}
	s.pending = s.pending[:0]
}
