package fireline

import (
	"context"
	"errors"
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
	wire *wire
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
	backlog int         // bytes in the queue
	taken   time.Time   // when the queue was last emptied
	due     *time.Timer // when it is to be next
}

// A parcel is an encoded frame, which many sockets may share.
type parcel struct {
	data    []byte
	ref     hal.Ref // set if the gateway waits to hear that it arrived
	mayWait bool    // for up to positionGap, unless something behind it may not
}

func newSocket(ctx context.Context, conn *websocket.Conn, wire *wire, user string) *socket {
	s := &socket{
		conn:    conn,
		wire:    wire,
		user:    user,
		routine: rate.NewLimiter(routineRate, routineBurst),
		sos:     rate.NewLimiter(sosRate, sosBurst),
		due:     time.NewTimer(0),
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
	switch {
	case !p.mayWait:
		s.due.Reset(0)
	case len(s.queue) == 1:
		s.due.Reset(positionGap - time.Since(s.taken))
	}
}

// take empties the queue, and says how many bytes it held.
func (s *socket) take() (parcels []parcel, size int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	parcels, size = s.queue, s.backlog
	s.queue, s.backlog, s.taken = nil, 0, time.Now()
	return parcels, size
}

// write sends what is queued until the socket ends. It starts confirm for each
// parcel that has a Ref, once that is written.
func (s *socket) write(confirm func(*socket, hal.Ref)) {
	for {
		select {
		case <-s.due.C:
		case <-s.ctx.Done():
			return
		}
		parcels, size := s.take()
		if err := s.writeBatch(parcels, size); err != nil {
			s.drop(err)
			return
		}
		for _, p := range parcels {
			if p.ref != 0 {
				go confirm(s, p.ref)
			}
		}
	}
}

func (s *socket) writeBatch(parcels []parcel, size int) error {
	const usualHeader = 4
	s.wire.gather(size + usualHeader*len(parcels))
	for _, p := range parcels {
		if err := s.conn.Write(context.Background(), websocket.MessageText, p.data); err != nil {
			return err
		}
	}
	return s.wire.flush()
}
