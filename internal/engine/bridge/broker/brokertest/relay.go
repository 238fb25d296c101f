package brokertest

import (
	"io"
	"net"
	"sync"
	"testing"
)

// A Relay is a way to the broker that can be cut while the broker goes on serving others.
type Relay struct {
	url string

	mu    sync.Mutex
	cut   bool
	conns []net.Conn
}

// Relay opens a way to the broker until the test ends.
func (m *Mosquitto) Relay(t testing.TB) *Relay {
	listener := listen(t)
	r := &Relay{url: m.scheme + "://" + listener.Addr().String()}
	t.Cleanup(func() {
		_ = listener.Close()
		r.Cut()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			if !r.join(client, m.address) {
				_ = client.Close()
			}
		}
	}()
	return r
}

// URL is what a client uses in place of the broker's.
func (r *Relay) URL() string { return r.url }

// Cut ends every connection and refuses new ones.
func (r *Relay) Cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		_ = conn.Close()
	}
	r.cut, r.conns = true, nil
}

// Heal lets clients through again.
func (r *Relay) Heal() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut = false
}

func (r *Relay) join(client net.Conn, address string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut {
		return false
	}
	server, err := net.Dial("tcp", address)
	if err != nil {
		return false
	}
	r.conns = append(r.conns, client, server)
	go pipe(client, server)
	go pipe(server, client)
	return true
}

func pipe(to, from net.Conn) {
	_, _ = io.Copy(to, from)
	_ = to.Close()
}
