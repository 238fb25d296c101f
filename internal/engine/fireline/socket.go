package fireline

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Why the hub ends a socket.
var (
	errBacklog  = errors.New("it does not read what it is sent")
	errSilent   = errors.New("it does not answer pings")
	errStranger = errors.New("it has not joined a room")
	errRevoked  = errors.New("it may no longer use its name")
	errReplaced = errors.New("its name has too many newer connections")
)

// A socket is one connection. Sending to it only queues, so it never blocks.
type socket struct {
	conn *websocket.Conn
	user string // who has signed in; empty in open mode
	ctx  context.Context
	drop context.CancelCauseFunc

	routine, sos *rate.Limiter

	// The goroutine that reads the socket changes these, under the hub's lock.
	room, name string
	// admitted is not nil from a CLIENT_HELLO until its snapshot, when it is
	// closed. The gateway's texts are held meanwhile. The hub's lock guards both.
	admitted chan struct{}
	held     []parcel

	mu      sync.Mutex
	queue   []parcel
	backlog int // bytes queued or being written
	wake    chan struct{}
}

// A parcel is an encoded frame, which many sockets may share.
type parcel struct {
	data []byte
	ref  hal.Ref // set if the gateway waits to hear that it arrived
}

func newSocket(ctx context.Context, conn *websocket.Conn, user string) *socket {
	s := &socket{
		conn:    conn,
		user:    user,
		routine: rate.NewLimiter(routineRate, routineBurst),
		sos:     rate.NewLimiter(sosRate, sosBurst),
		wake:    make(chan struct{}, 1),
	}
	s.ctx, s.drop = context.WithCancelCause(ctx)
	context.AfterFunc(s.ctx, func() { _ = conn.CloseNow() }) // which frees a stuck write
	return s
}

func (s *socket) allow(messageType string, now time.Time) bool {
	if messageType == typeRaise || messageType == typeClear {
		return s.sos.AllowN(now, 1)
	}
	return s.routine.AllowN(now, 1)
}

func (s *socket) send(data []byte) { s.post(parcel{data: data}) }

func (s *socket) acknowledge(msgID string) {
	s.send(frame{Type: typeAck, MsgID: msgID}.encode(time.Now()))
}

func (s *socket) refuse(msgID string, why error) {
	s.send(frame{Type: typeError, MsgID: msgID, Error: why.Error()}.encode(time.Now()))
}

func (s *socket) post(p parcel) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.backlog > maxBacklog {
		s.drop(errBacklog)
		return
	}
	s.queue = append(s.queue, p)
	s.backlog += len(p.data)
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// take empties the queue, and discounts the bytes of the last take.
func (s *socket) take(written int) []parcel {
	s.mu.Lock()
	defer s.mu.Unlock()
	parcels := s.queue
	s.queue = nil
	s.backlog -= written
	return parcels
}

// write sends what is queued until the socket ends. It starts confirm for each
// parcel that has a Ref, once that is written.
func (s *socket) write(confirm func(*socket, hal.Ref)) {
	for written := 0; ; {
		parcels := s.take(written)
		written = 0
		for _, p := range parcels {
			if err := s.conn.Write(context.Background(), websocket.MessageText, p.data); err != nil {
				s.drop(err)
				return
			}
			written += len(p.data)
			if p.ref != 0 {
				go confirm(s, p.ref)
			}
		}
		if written > 0 {
			continue
		}
		select {
		case <-s.wake:
		case <-s.ctx.Done():
			return
		}
	}
}

// answers reports whether the client has read all that was written so far.
func (s *socket) answers(patience time.Duration) bool {
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	return s.conn.Ping(ctx) == nil
}

// A pulse is how often a socket is checked, and how long its pong may take.
type pulse struct{ every, patience time.Duration }

// keepAlive ends a socket whose phone has died or whose token has been revoked.
func (h *Hub) keepAlive(s *socket, r *http.Request) {
	h.mu.Lock()
	pulse := h.pulse
	h.mu.Unlock()
	ticker := time.NewTicker(pulse.every)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if err := h.check(s, r, pulse.patience); err != nil {
				s.drop(err)
			}
		case <-s.ctx.Done():
			return
		}
	}
}

func (h *Hub) check(s *socket, r *http.Request, patience time.Duration) error {
	if s.user != "" && h.Recheck != nil && !h.Recheck(r) {
		return errRevoked
	}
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
