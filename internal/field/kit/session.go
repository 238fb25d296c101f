package kit

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
)

const (
	retryPause = 50 * time.Millisecond
	// handoverTime is how long a process that is starting or stopping may have the lock and no socket.
	handoverTime = 15 * time.Second
)

// A Session is one command's use of a device. It goes through the process that has
// the device; if there is none, or that one ends, it becomes that process. It is
// safe for concurrent use.
type Session struct {
	folder  Folder
	options Options

	mu     sync.Mutex
	host   *host
	closed bool
}

// Open begins a session, without touching the folder yet.
func Open(folder Folder, o Options) *Session {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	return &Session{folder: folder, options: o}
}

// Do carries out a request.
func (s *Session) Do(ctx context.Context, r Request) (Reply, error) {
	if r.Report != nil && r.Report.ID == 0 {
		r.Report.ID = device.ID(max(1, rand.Uint32())) // so that asking twice makes one report
	}
	for deadline := time.Now().Add(handoverTime); ; time.Sleep(retryPause) {
		h, err := s.take()
		if err == nil {
			return h.do(r), nil
		}
		if !errors.Is(err, errLocked) {
			return Reply{}, err
		}
		reply, err := ask(ctx, s.folder.socket(), r)
		if err == nil || ctx.Err() != nil {
			return reply, err
		}
		if time.Now().After(deadline) {
			return reply, fmt.Errorf("%w: %w", errLocked, err)
		}
	}
}

// Hosting reports whether this process has the device.
func (s *Session) Hosting() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.host != nil
}

func (s *Session) take() (_ *host, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, errors.New("the session is closed")
	}
	if s.host == nil {
		s.host, err = startHost(s.folder, s.options)
	}
	return s.host, err
}

// Close lets go of the device. What has not been acknowledged stays in its outbox.
func (s *Session) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.host != nil {
		s.host.close()
	}
	s.host, s.closed = nil, true
}
