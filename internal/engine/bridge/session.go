package bridge

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

const (
	// inDoubtFor is longer than a kernel goes on taking writes for a peer that is gone.
	inDoubtFor = 20 * time.Minute
	maxInDoubt = 1000
)

// A Session keeps a carrier connected, on a protocol in which a send that
// succeeds may yet be lost: in a socket's buffer, or a broker's memory. It makes
// up for that when a connection breaks. All that is current is sent again, and
// so are the latest closings, which no later notice would stand in for.
type Session struct {
	port    Port
	tried   chan struct{} // closed once the first connection is up or has failed
	settled func()

	mu       sync.Mutex
	closings []sent // oldest first
}

type sent struct {
	notice Notice
	at     time.Duration // uptime
}

// NewSession returns a session that Keep has yet to connect.
func NewSession(port Port) *Session {
	tried := make(chan struct{})
	return &Session{port: port, tried: tried, settled: sync.OnceFunc(func() { close(tried) })}
}

// Keep calls connect again and again, backing off, until ctx ends. Connect calls
// up once it can send, and returns why it no longer can.
func (s *Session) Keep(ctx context.Context, connect func(ctx context.Context, up func()) error) {
	pace := s.port.Block.Outbox
	for wait := pace.RetryAfter; ; wait = min(2*wait, pace.RetryAtMost) {
		began := s.uptime()
		err := connect(ctx, s.up)
		if ctx.Err() != nil {
			return
		}
		s.port.Report(err)
		s.settled()
		s.requeueClosings()
		if s.uptime()-began > pace.RetryAtMost+pace.Timeout {
			wait = pace.RetryAfter
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait - rand.N(wait/2)):
		}
	}
}

func (s *Session) up() {
	s.port.Refresh()
	s.port.Report(nil)
	s.settled()
}

// Send calls send for a notice, but not before the first try to connect has ended.
func (s *Session) Send(ctx context.Context, n Notice, send func() error) error {
	select {
	case <-s.tried:
	case <-ctx.Done():
		return ctx.Err()
	}
	s.mu.Lock() // so that a break during the send finds its closing
	defer s.mu.Unlock()
	if err := send(); err != nil {
		return err
	}
	if n.Topic == feed.Incidents && n.Change == feed.Closed {
		s.closings = append(s.closings[max(0, len(s.closings)+1-maxInDoubt):], sent{n, s.uptime()})
	}
	return nil
}

// requeueClosings puts them back in the outbox, where they outlast a restart.
func (s *Session) requeueClosings() {
	s.mu.Lock()
	closings := s.closings
	s.closings = nil
	s.mu.Unlock()
	for _, c := range closings {
		if s.uptime()-c.at < inDoubtFor {
			s.port.Post(c.notice)
		}
	}
}

func (s *Session) uptime() time.Duration { return s.port.Clock.Read().Uptime }
