package meshtastic

import (
	"bytes"
	"context"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// The node's answers wait behind the packets that it has written, as they do in a TCP socket.
func TestAFloodThatOutrunsTheCallerCostsNeitherTheLinkNorAPacket(t *testing.T) {
	for name, renewing := range map[string]bool{"a send is unconfirmed": false, "a handshake is under way": true} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { floodSlowCaller(t, renewing) })
		})
	}
}

func floodSlowCaller(t *testing.T, renewing bool) {
	const flood, perPacket = 2 * readAhead, 20 * time.Millisecond
	node := fakenode.New(fakenode.Peer{ID: engine, Fate: fakenode.Silent})
	defer node.Close()
	r := newRig(t, node, "auto")
	socket := newSocket()
	r.plugInto(false, func() (stream, error) { return socket.dial(node.Pipe(false)), nil })
	ctx, cancel := context.WithCancel(t.Context())
	var texts, others int
	done := make(chan struct{})
	go func() {
		defer close(done)
		r.Run(ctx, func(e hal.Event) {
			if _, ok := e.(hal.Text); ok {
				texts++
			} else {
				others++
			}
			time.Sleep(perPacket)
		})
	}()
	t.Cleanup(func() { <-done })
	time.Sleep(time.Second)
	if renewing {
		// The flood is on its way when the node is asked, so the answer comes last.
		socket.held <- struct{}{}
	}
	for range flood {
		node.Direct(resident, "hello")
	}
	synctest.Wait()
	if renewing {
		r.link.Load().raiseDoubt()
		synctest.Wait()
		<-socket.held
	} else {
		same(t, faultUnconfirmed.receipt(7), r.send(page("SOS")))
		time.Sleep(time.Second)
		same(t, true, r.link.Load() != nil) // so that the next page can go
	}
	time.Sleep(flood*perPacket + time.Minute)
	same(t, true, r.link.Load() != nil)
	cancel()
	<-done
	same(t, [2]int{flood, 1}, [2]int{texts, others})
}

// A socket buffers without limit what a node writes. Closing it loses the buffer.
type socket struct {
	held chan struct{} // nothing is passed on while it is full
}

func newSocket() socket { return socket{held: make(chan struct{}, 1)} }

func (s socket) dial(node net.Conn) net.Conn {
	near, far := net.Pipe()
	frames := make(chan []byte, 4*readAhead)
	go func() {
		defer node.Close()
		_, _ = io.Copy(node, far)
	}()
	go func() {
		defer close(frames)
		space := make([]byte, 2*maxBody)
		for n, err := node.Read(space); err == nil; n, err = node.Read(space) {
			frames <- bytes.Clone(space[:n])
		}
	}()
	go func() {
		defer far.Close()
		for frame := range frames {
			s.held <- struct{}{}
			<-s.held
			_, _ = far.Write(frame)
		}
	}()
	return near
}
