package meshtastic

import (
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	// maxContacts is four times the largest table in a stock node.
	maxContacts = 1000

	// A node in licensed or managed mode rejects a key however often it is put
	// back. After maxRejections in a row, its flash is written once per restTime.
	maxRejections = 4
	restTime      = time.Minute
)

// A contact is what we believe our node knows about another. A wrong belief
// costs one retry: a pinned text fails rather than going to the wrong key.
type contact struct {
	longName, shortName string

	key      hal.Key
	doubted  bool // the node has behaved as if it lacked the key
	favorite bool

	rejections int // key errors since a text was last accepted
	restoredAt time.Time
}

func (c contact) holds(key hal.Key) bool { return c.key == key && !c.doubted }

func (c contact) resting() bool {
	return c.rejections >= maxRejections && time.Since(c.restoredAt) < restTime
}

// contacts mirrors the node's table of other nodes.
type contacts struct {
	mu    sync.Mutex
	nodes map[hal.NodeID]contact
}

func (cs *contacts) get(node hal.NodeID) contact {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.nodes[node]
}

func (cs *contacts) update(node hal.NodeID, change func(*contact)) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.nodes == nil {
		cs.nodes = make(map[hal.NodeID]contact)
	}
	known, present := cs.nodes[node]
	if !present && len(cs.nodes) >= maxContacts {
		cs.evict()
	}
	change(&known)
	cs.nodes[node] = known
}

// evict forgets any one contact, and a favourite only if all are.
func (cs *contacts) evict() {
	var victim hal.NodeID
	for node, known := range cs.nodes {
		victim = node
		if !known.favorite {
			break
		}
	}
	delete(cs.nodes, victim)
}

// replace adopts the table from a handshake, which is the truth.
func (cs *contacts) replace(table []*meshpb.NodeInfo) {
	nodes := make(map[hal.NodeID]contact, len(table))
	for _, row := range table {
		info := decodeUser(hal.NodeID(row.GetNum()), row.GetUser())
		nodes[info.Node] = contact{
			longName:  info.LongName,
			shortName: info.ShortName,
			key:       info.Key,
			favorite:  row.GetIsFavorite(),
		}
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.nodes = nodes
}

// learn draws what follows about the node's table from a packet that it received.
func (cs *contacts) learn(event hal.Event) {
	switch e := event.(type) {
	case hal.Text:
		if !e.Key.IsZero() {
			cs.update(e.From, func(c *contact) { c.key, c.doubted = e.Key, false })
		}
	case hal.Undecryptable:
		cs.update(e.From, func(c *contact) { c.doubted = true })
	case hal.NodeInfo:
		// The node keeps the first key that it hears. It refuses an
		// introduction with another, and yet passes that on to us.
		cs.update(e.Node, func(c *contact) {
			if c.key.IsZero() || c.key == e.Key {
				c.key, c.longName, c.shortName = e.Key, e.LongName, e.ShortName
			}
		})
	}
}

func (cs *contacts) restored(node hal.NodeID, key hal.Key) {
	cs.update(node, func(c *contact) {
		c.key, c.doubted, c.favorite, c.restoredAt = key, false, true, time.Now()
	})
}

func (cs *contacts) rejected(node hal.NodeID) {
	cs.update(node, func(c *contact) {
		c.doubted = true
		c.rejections++
	})
}

func (cs *contacts) accepted(node hal.NodeID) {
	cs.update(node, func(c *contact) { c.rejections = 0 })
}
