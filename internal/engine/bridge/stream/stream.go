// Package stream is a link's lasting socket, for protocols that only write. A
// write that succeeds shows that the kernel took the bytes and no more, so the
// socket is kept in a bridge.Session.
package stream

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// probation is how long a new connection must last before it is used. Under TLS
// 1.3 a server refuses a certificate after the client's handshake has ended.
const probation = 200 * time.Millisecond

// A Stream is a connection over TCP, TLS or UDP that is made again when it breaks.
type Stream struct {
	port    bridge.Port
	scheme  string
	address string
	files   policy.Certificates
	session *bridge.Session

	mu   sync.Mutex
	conn net.Conn
	down error // why conn is nil
}

// New returns a stream that Run has yet to connect. The usual ports are by scheme.
func New(port bridge.Port, address string, usualPorts map[string]string, files policy.Certificates) (*Stream, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	address = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), usualPorts[u.Scheme]))
	return &Stream{port: port, scheme: u.Scheme, address: address, files: files, session: bridge.NewSession(port)}, nil
}

// Run keeps the stream connected until ctx ends. It calls fresh before each connection is used.
func (s *Stream) Run(ctx context.Context, fresh func()) {
	s.session.Keep(ctx, func(ctx context.Context, up func()) (err error) {
		defer func() { s.set(nil, err) }()
		conn, err := s.dial(ctx)
		if err != nil {
			return fmt.Errorf("cannot connect: %w", err)
		}
		defer conn.Close()
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

		ended := make(chan error, 1)
		go func() { ended <- drain(conn) }()
		select {
		case err := <-ended:
			return err
		case <-time.After(probation):
		}
		fresh()
		s.set(conn, nil)
		up()
		return <-ended
	})
}

func (s *Stream) dial(ctx context.Context) (net.Conn, error) {
	plain := &net.Dialer{Timeout: s.port.Block.Outbox.Timeout}
	if s.scheme != "tls" {
		return plain.DialContext(ctx, s.scheme, s.address)
	}
	config, err := bridge.TLS(s.port, s.files.CAFile, s.files.CertFile, s.files.KeyFile)
	if err != nil {
		return nil, err
	}
	return (&tls.Dialer{NetDialer: plain, Config: config}).DialContext(ctx, "tcp", s.address)
}

// drain discards what the peer says, which keeps it from stalling and shows at once when it hangs up.
func drain(conn net.Conn) error {
	if _, err := io.Copy(io.Discard, conn); err != nil {
		return fmt.Errorf("lost the connection: %w", err)
	}
	return errors.New("the other end closed the connection")
}

// Write sends what encode returns for a notice in one write, and so in one datagram.
// Encode is called only when there is a connection, and never during Run's fresh.
func (s *Stream) Write(ctx context.Context, n bridge.Notice, encode func() []byte) error {
	return s.session.Send(ctx, n, func() error {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.conn == nil {
			return s.down
		}
		data, conn := encode(), s.conn
		if len(data) == 0 {
			return nil
		}
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		if _, err := conn.Write(data); err != nil {
			_ = conn.Close() // half a message may have gone, which only a new connection mends
			return fmt.Errorf("cannot write: %w", cmp.Or(ctx.Err(), err))
		}
		return nil
	})
}

func (s *Stream) set(conn net.Conn, down error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conn, s.down = conn, down
}
