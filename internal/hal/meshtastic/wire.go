package meshtastic

import (
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const writeTimeout = 2 * time.Second

// A wire is the writing side of a connection, shared by Send and the session.
type wire struct {
	mu   sync.Mutex
	conn stream

	closed chan struct{} // closed when the session has ended
	doubt  chan struct{} // asks the session for a new handshake
}

func newWire(conn stream) *wire {
	return &wire{conn: conn, closed: make(chan struct{}), doubt: make(chan struct{}, 1)}
}

// send writes a frame in one piece, because the node's parser has no timeout.
func (w *wire) send(msg *meshpb.ToRadio) error {
	frame, err := encodeFrame(msg)
	if err != nil {
		return err
	}
	return w.write(frame)
}

// write closes the connection if it fails: half a frame may have gone out. The
// session's reader then reports the loss.
func (w *wire) write(b []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	err := w.conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	if err == nil {
		_, err = w.conn.Write(b)
	}
	if err != nil {
		w.conn.Close()
	}
	return err
}

// close may be called at any time, and waits for a write in progress to fail.
func (w *wire) close() {
	// The deadline cuts that write short. Setting it fails only if already closed.
	_ = w.conn.SetWriteDeadline(time.Now())
	w.mu.Lock()
	defer w.mu.Unlock()
	w.conn.Close()
}

// raiseDoubt never blocks.
func (w *wire) raiseDoubt() {
	select {
	case w.doubt <- struct{}{}:
	default:
	}
}

// A link is a wire to a node that has said who it is. It is never modified.
type link struct {
	*wire
	self     uint32
	hopLimit uint32
	user     *meshpb.User // how our node introduces itself; nil if it did not say
}

func wantConfig(nonce uint32) *meshpb.ToRadio {
	return &meshpb.ToRadio{Variant: &meshpb.ToRadio_WantConfigId{WantConfigId: nonce}}
}

// heartbeat has nonce 0: nonce 1 makes the node transmit instead of answering.
func heartbeat() *meshpb.ToRadio {
	return &meshpb.ToRadio{Variant: &meshpb.ToRadio_Heartbeat{Heartbeat: &meshpb.Heartbeat{}}}
}

func goodbye() *meshpb.ToRadio {
	return &meshpb.ToRadio{Variant: &meshpb.ToRadio_Disconnect{Disconnect: true}}
}
