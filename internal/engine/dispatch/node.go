package dispatch

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	// MaxNodes bounds the table of nodes, since anyone can invent ids. Past it
	// the idle nodes that were heard longest ago are forgotten.
	MaxNodes = 10_000
	// forgetOneIn makes room for many at once, so that each new id costs no search.
	forgetOneIn = 100
	// seenPerNode is how many of a node's packets are remembered as duplicates.
	seenPerNode  = 128
	maxNameBytes = 40
)

// A Node is a radio on the mesh, and our dealings with the person who holds it.
type Node struct {
	ID        hal.NodeID `json:"id"`
	LongName  string     `json:"long_name,omitempty"`
	ShortName string     `json:"short_name,omitempty"`
	Key       hal.Key    `json:"key,omitzero"`

	Client  string `json:"client,omitempty"`  // its name on the local network, if it has been there
	Rooms   int    `json:"rooms,omitempty"`   // that it is connected to now
	Virtual bool   `json:"virtual,omitempty"` // it has no radio
	Threat  int    `json:"threat,omitempty"`  // that it stands in for
	Sender  string `json:"sender,omitempty"`  // on a broker, of the call that it stands in for
	Role

	Heard   time.Time  `json:"heard,omitzero"` // zero if only a radio's table knows of it
	HeardAt event.Tick `json:"heard_at_ns,omitempty"`
	Radio   string     `json:"radio,omitempty"`
	SNR     float32    `json:"snr,omitempty"`
	Hops    *int       `json:"hops,omitempty"`
	Battery *int       `json:"battery,omitempty"`
	Links   Links      `json:"links,omitzero"`

	Fix        *Fix  `json:"fix,omitempty"`
	FixChannel uint8 `json:"fix_channel,omitempty"`

	Channel   uint8 `json:"channel,omitempty"`    // of its last text on a channel
	OnChannel bool  `json:"on_channel,omitempty"` // its last text to us was not direct
	NoDirect  bool  `json:"no_direct,omitempty"`  // direct texts do not reach it

	// Fingerprints of recent packets. Encrypted ones have a list of their own,
	// so that forged traffic cannot push one out and then replay it.
	Seen          []uint32 `json:"seen,omitempty"`
	SeenEncrypted []uint32 `json:"seen_encrypted,omitempty"`

	Incident int               `json:"incident,omitempty"` // its open incident; there is at most one
	Menu     *Menu             `json:"menu,omitempty"`
	Prompt   *Prompt           `json:"prompt,omitempty"`
	Lockout  *Lockout          `json:"lockout,omitempty"`
	Chat     *Chat             `json:"chat,omitempty"`
	Duty     *Duty             `json:"duty,omitempty"`
	Watches  map[string]*Watch `json:"watches,omitempty"` // by the trigger's label
	Warned   []Warned          `json:"warned,omitempty"`  // of the alerts that are open

	// Until these times, a text may be a late answer: to a practice page, to a roll
	// call, or to a question about a real emergency.
	Drilled event.Tick `json:"drilled_ns,omitempty"`
	Polled  event.Tick `json:"polled_ns,omitempty"`
	Earnest event.Tick `json:"earnest_ns,omitempty"`

	// The earliest times for what is rationed.
	ReplyDebt       event.Tick `json:"reply_debt_ns,omitempty"`
	NextHint        event.Tick `json:"next_hint_ns,omitempty"`
	NextRetryHint   event.Tick `json:"next_retry_hint_ns,omitempty"`
	NextPositionAsk event.Tick `json:"next_position_ask_ns,omitempty"`
	NextKeyAsk      event.Tick `json:"next_key_ask_ns,omitempty"`
}

// Name is the long name, else the short name, else the id. It is inert.
func (n *Node) Name() string {
	if name := cmp.Or(n.LongName, n.ShortName); name != "" {
		return name
	}
	return n.ID.String()
}

func (n *Node) who() event.Who { return event.Who{Sender: n.ID, Phone: n.Name()} }

// node returns a node for editing, adding it if it is new.
func (s *step) node(id hal.NodeID) *Node {
	if node := s.nodes.edit(id); node != nil {
		return node
	}
	if s.nodes.len() >= MaxNodes {
		s.forgetOldestNodes()
	}
	node := &Node{ID: id, HeardAt: s.now}
	s.nodes.put(id, node)
	return node
}

// newVirtualNode adds a node with no radio, under an id that is not in use.
func (s *step) newVirtualNode(seed string) *Node {
	id := hal.VirtualNode(seed)
	for n := 0; s.nodes.get(id) != nil; n++ {
		id = hal.VirtualNode(fmt.Sprint(seed, " ", n))
	}
	node := s.node(id)
	node.Virtual = true
	return node
}

// forgetOldestNodes spares nodes whose keys we hold, which are hard to get again,
// while there are others.
func (s *step) forgetOldestNodes() {
	isIdle := func(n *Node) bool {
		return n.Incident == 0 && n.Menu == nil && n.Lockout == nil && n.Rooms == 0 && !s.policy.Names(n.ID)
	}
	idle := s.nodes.where(func(n *Node) bool { return n.Key.IsZero() && isIdle(n) })
	if len(idle) == 0 {
		idle = s.nodes.where(isIdle)
	}
	slices.SortFunc(idle, func(a, b *Node) int { return cmp.Or(cmp.Compare(a.HeardAt, b.HeardAt), cmp.Compare(a.ID, b.ID)) })
	for _, n := range idle[:(len(idle)+forgetOneIn-1)/forgetOneIn] {
		s.nodes.delete(n.ID)
		s.disarm(timer(timerWatch, n.ID, 0))
	}
}

// hear notes that a packet came from a node. It returns nil for our own.
func (s *step) hear(h hal.Header) *Node {
	if !s.isStranger(h.From) {
		return nil
	}
	node := s.heardFrom(h.From)
	node.SNR, node.Hops = h.SNR, h.Hops
	node.Links.Edit(s.radio).Hear(h, s.modem(), s.now)
	return node
}

func (s *step) heardFrom(id hal.NodeID) *Node {
	node := s.node(id)
	node.Heard, node.HeardAt, node.Radio = s.wall, s.now, s.radio
	s.restartWatches(node, policy.OnSilent)
	return node
}

// firstSight reports whether a packet is new, and remembers it. The body is part
// of the fingerprint, so a reused id never hides a different text.
func firstSight(seen *[]uint32, id uint32, body string) bool {
	if id == 0 {
		return true // the sender gave it no identity
	}
	fingerprint := crc32.ChecksumIEEE(append(binary.BigEndian.AppendUint32(make([]byte, 0, 256), id), body...))
	if slices.Contains(*seen, fingerprint) {
		return false
	}
	if len(*seen) == seenPerNode {
		*seen = slices.Delete(*seen, 0, 1)
	}
	*seen = append(*seen, fingerprint)
	return true
}

func (s *step) nodeInfo(info *hal.NodeInfo) {
	if s.isStranger(info.Node) {
		s.learn(s.heardFrom(info.Node), info)
	}
}

// learn takes a node's claimed names, unless it comes with the wrong key.
func (s *step) learn(node *Node, info *hal.NodeInfo) {
	if !info.Key.IsZero() && !s.offerKey(node, info.Key, false) {
		return
	}
	tidy := func(name string) string { return radiotext.Cut(radiotext.Inert(name), maxNameBytes) }
	node.LongName = cmp.Or(tidy(info.LongName), node.LongName)
	node.ShortName = cmp.Or(tidy(info.ShortName), node.ShortName)
}
