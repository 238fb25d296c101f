package fakenode

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	mark1, mark2 = 0x94, 0xc3
	maxBody      = 512

	// logLine has half a header in it, as the dash in a node's name might.
	logLine = "\x1b[34mDEBUG\x1b[0m | 12:00:00 [Router] Barn \xe2\x80\x94 key=" + Secret + "\r\n"
)

// A client is one connection. Its fields are guarded by the node's lock.
type client struct {
	conn   io.ReadWriteCloser
	serial bool

	inSession bool // it has asked for the configuration, so packets may follow
	frozen    bool
	lastHeard time.Time
	recentIDs []uint32

	// These are written in this order, and then the node's packets.
	replies  []reply
	statuses []*meshpb.QueueStatus
}

// A reply is bytes for the client, and what to do once they have or have not gone.
type reply struct {
	raw  []byte
	then func(began time.Time, err error) // may be nil; runs with the lock held
}

func (n *Node) attach(conn io.ReadWriteCloser, serial bool) {
	n.change(func() {
		if n.closed {
			conn.Close()
			return
		}
		n.hangUp()
		c := &client{conn: conn, serial: serial}
		n.client = c
		n.workers.Go(func() { n.readFrom(c) })
		n.workers.Go(func() { n.writeTo(c) })
	})
}

func (c *client) endSession() {
	c.inSession, c.replies, c.statuses = false, nil, nil
}

func (c *client) say(msg *meshpb.FromRadio) {
	c.replies = append(c.replies, reply{raw: c.frame(msg)})
}

func (c *client) frame(msg *meshpb.FromRadio) []byte {
	var raw []byte
	if c.serial {
		raw = []byte(logLine)
	}
	body := marshal(msg)
	raw = binary.BigEndian.AppendUint16(append(raw, mark1, mark2), uint16(len(body)))
	return append(raw, body...)
}

func (n *Node) readFrom(c *client) {
	source := bufio.NewReader(c.conn)
	for {
		body, err := readFrame(source)
		at := time.Now()
		n.change(func() {
			switch {
			case n.client != c:
			case err != nil:
				n.hangUp()
			case !c.frozen:
				c.lastHeard = at
				n.handle(c, body)
			}
		})
		if err != nil {
			return
		}
	}
}

// readFrame has the firmware's faults: it never times out, and it loses a frame
// whose first mark is doubled.
func readFrame(source *bufio.Reader) ([]byte, error) {
	for {
		if _, err := source.ReadBytes(mark1); err != nil {
			return nil, err
		}
		if second, err := source.ReadByte(); err != nil {
			return nil, err
		} else if second != mark2 {
			continue
		}
		var size uint16
		if err := binary.Read(source, binary.BigEndian, &size); err != nil {
			return nil, err
		}
		if size <= maxBody {
			body := make([]byte, size)
			_, err := io.ReadFull(source, body)
			return body, err
		}
	}
}

func (n *Node) writeTo(c *client) {
	for {
		var next reply
		err := n.await(context.Background(), func() bool {
			next = n.nextReply(c)
			return next.raw != nil || n.client != c
		})
		if err != nil || next.raw == nil {
			return
		}
		began := time.Now()
		_, err = c.conn.Write(next.raw)
		if next.then != nil {
			n.change(func() { next.then(began, err) })
		}
		if err != nil {
			return
		}
	}
}

// nextReply takes what is to be written next, if anything.
func (n *Node) nextReply(c *client) (next reply) {
	switch {
	case n.client != c:
	case len(c.replies) > 0:
		next, c.replies = c.replies[0], c.replies[1:]
	case !c.inSession:
	case len(c.statuses) > 0:
		next.raw = c.frame(&meshpb.FromRadio{Variant: &meshpb.FromRadio_QueueStatus{QueueStatus: c.statuses[0]}})
		c.statuses = c.statuses[1:]
	case len(n.queue) > 0:
		in := n.queue[0]
		n.queue = n.queue[1:]
		next.raw = c.frame(&meshpb.FromRadio{Variant: &meshpb.FromRadio_Packet{Packet: in.packet}})
		next.then = func(began time.Time, err error) {
			if err != nil {
				n.requeue(in)
				return
			}
			in.written = began
		}
	}
	return next
}
