package fakenode

import "github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"

// Drop closes the TCP connection. A serial line cannot be closed, so there the
// session lapses: heartbeats are still answered, and nothing else is forwarded
// until the next handshake.
func (n *Node) Drop() { n.change(n.drop) }

// Reboot loses the backlog and the session, and keeps the table of nodes. On a
// serial line the node then announces itself.
func (n *Node) Reboot() {
	n.change(func() {
		for _, in := range n.queue {
			in.lost = true
		}
		n.queue = nil
		clear(n.lastSent)
		n.drop()
		if c := n.client; c != nil {
			c.recentIDs = nil
			c.say(&meshpb.FromRadio{Variant: &meshpb.FromRadio_Rebooted{Rebooted: true}})
		}
	})
}

// Freeze makes the node ignore its present client for good, as one does that has
// crashed or lost its network, without closing the connection.
func (n *Node) Freeze() {
	n.change(func() {
		if c := n.client; c != nil {
			c.endSession()
			c.frozen = true
		}
	})
}

// Noise writes raw bytes to the present client, ahead of any waiting packet.
func (n *Node) Noise(raw []byte) {
	n.change(func() {
		if c := n.client; c != nil {
			c.replies = append(c.replies, reply{raw: raw})
		}
	})
}

func (n *Node) drop() {
	if c := n.client; c != nil && c.serial {
		c.endSession()
	} else {
		n.hangUp()
	}
}

func (n *Node) hangUp() {
	if n.client != nil {
		n.client.conn.Close()
		n.client = nil
	}
}
