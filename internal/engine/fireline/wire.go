package fireline

import (
	"bufio"
	"net"
	"net/http"
	"sync"
)

// A wire lies between the WebSocket library, which flushes every frame, and the
// connection, so that a batch of frames can share one system call and one packet.
type wire struct {
	mu        sync.Mutex
	conn      net.Conn
	gathering bool
	gathered  []byte
}

func (w *wire) Write(data []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.gathering {
		return w.conn.Write(data)
	}
	w.gathered = append(w.gathered, data...)
	return len(data), nil
}

// gather holds back what is written until flush.
func (w *wire) gather(size int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.gathering, w.gathered = true, make([]byte, 0, size)
}

func (w *wire) flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	_, err := w.conn.Write(w.gathered)
	w.gathering, w.gathered = false, nil
	return err
}

// A wiring puts a wire on the connection that is taken from it.
type wiring struct {
	http.ResponseWriter
	wire *wire
}

func (w wiring) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffered, err := http.NewResponseController(w.ResponseWriter).Hijack()
	if err == nil {
		w.wire.conn = conn
		buffered.Writer.Reset(w.wire)
	}
	return conn, buffered, err
}
