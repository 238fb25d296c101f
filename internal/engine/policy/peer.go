package policy

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Peer is another gateway.
type Peer struct {
	Label string
	Name  string
	Key   PeerKey
	Role  PeerRole
	Share []Detail
	// Responder stands for it in a page list. It is not on the roster.
	Responder *Responder

	at hcl.Range
}

// A PeerKey is the public key that a gateway signs with.
type PeerKey [ed25519.PublicKeySize]byte

func (k PeerKey) String() string { return base64.StdEncoding.EncodeToString(k[:]) }

// A PeerRole is what another gateway is to this one.
type PeerRole string

// The roles.
const (
	Neighbour PeerRole = "neighbour" // each sees the other's incidents, and can page the other
	County    PeerRole = "county"    // it sees ours
	Township  PeerRole = "township"  // we see its
	Primary   PeerRole = "primary"   // we stand by for it
	Standby   PeerRole = "standby"   // it stands by for us
)

// Twin reports whether the role is that of the same township's other gateway.
func (r PeerRole) Twin() bool { return r == Primary || r == Standby }

// Opposite is what this gateway is to a peer with the role.
func (r PeerRole) Opposite() PeerRole {
	switch r {
	case County:
		return Township
	case Township:
		return County
	case Primary:
		return Standby
	case Standby:
		return Primary
	}
	return r
}

// Peering holds the timers of work with other gateways. Its fields are
// explained in policies/defaults/peers.hcl.
type Peering struct {
	Wait            time.Duration
	BeatEvery       time.Duration
	SilentAfter     time.Duration
	IdleBeatEvery   time.Duration
	PositionsEvery  time.Duration
	Remember        time.Duration
	RefusalsPerHour int

	Link *Bridge // nil if there is none
	Twin *Peer   // likewise
}

// Patience is how long an idle peer may go unheard, and so how old a message may be.
func (p Peering) Patience() time.Duration { return 2*p.IdleBeatEvery + p.SilentAfter }

// PeerPrefix begins the label under which a peer is paged.
const PeerPrefix = "peer."

const maxPeers = 100

// Peer finds a peer by label, or returns nil.
func (p *Policy) Peer(label string) *Peer {
	if i := slices.IndexFunc(p.Peers, func(peer *Peer) bool { return peer.Label == label }); i >= 0 {
		return p.Peers[i]
	}
	return nil
}

// PageableAt is ResponderAt, and also finds what stands for a neighbour. Never
// use it for a node that was heard, since anyone can claim an id.
func (p *Policy) PageableAt(node hal.NodeID) *Responder {
	for _, peer := range p.Peers {
		if peer.Role == Neighbour && peer.Responder.Node == node {
			return peer.Responder
		}
	}
	return p.ResponderAt(node)
}

// Shares reports whether the peer may be told a detail.
func (p *Peer) Shares(detail Detail) bool { return slices.Contains(p.Share, detail) }

func (c *compiler) peering(b *body) {
	p := &c.policy.Peering
	set(b, "wait", &p.Wait, durationFrom(100*time.Millisecond, time.Minute))
	set(b, "beat_every", &p.BeatEvery, durationFrom(100*time.Millisecond, time.Hour))
	set(b, "silent_after", &p.SilentAfter, durationFrom(200*time.Millisecond, time.Hour))
	set(b, "idle_beat_every", &p.IdleBeatEvery, duration(time.Hour))
	set(b, "positions_every", &p.PositionsEvery, duration(time.Hour))
	set(b, "remember", &p.Remember, durationFrom(time.Hour, 30*24*time.Hour))
	set(b, "refusals_per_hour", &p.RefusalsPerHour, count(6, 3600))
	if p.SilentAfter < 2*p.BeatEvery {
		b.errorAt(b.header(), "One late heartbeat would start a take-over", "Make silent_after at least twice beat_every.")
	}
}

func (c *compiler) peer(b *body) {
	p := &Peer{Label: b.identifier(), Name: radiotext.Cut(b.label(), maxNameBytes), at: b.header()}
	b.require("key", "\"what `tocsin peers key` prints there\"")
	b.require("role", `"neighbour"`)
	set(b, "name", &p.Name, shortName)
	set(b, "key", &p.Key, fromText(parsePeerKey))
	set(b, "role", &p.Role, fromText(parsePeerRole))
	setList(b, "share", &p.Share, sharedDetail)

	if i := slices.IndexFunc(c.policy.Peers, func(other *Peer) bool { return other.Key == p.Key }); i >= 0 && p.Key != (PeerKey{}) {
		b.errorAt(b.header(), fmt.Sprintf("Peer %q has this key too", c.policy.Peers[i].Label), "Each gateway has its own. One whose data folder was copied from another needs a new one.")
	}
	if twin := c.policy.Peering.Twin; twin != nil && p.Role.Twin() {
		b.errorAt(b.header(), fmt.Sprintf("Peer %q is this gateway's %s already", twin.Label, twin.Role), "A township has one primary and one standby, and each names the other.")
	} else if p.Role.Twin() {
		c.policy.Peering.Twin = p
	}
	if c.policy.Peers = append(c.policy.Peers, p); len(c.policy.Peers) == maxPeers+1 {
		b.errorAt(b.header(), fmt.Sprintf("There are more than %d peers", maxPeers), "Divide them among several consoles.")
	}
	p.Responder = &Responder{Label: PeerPrefix + p.Label, Name: p.Name, Node: hal.VirtualNode("peer " + p.Label), Peer: p}
	c.policy.byLabel[p.Responder.Label] = p.Responder
}

func parsePeerKey(s string) (key PeerKey, err error) {
	raw, err := base64.StdEncoding.DecodeString(strings.TrimSpace(s))
	if err != nil || len(raw) != len(key) {
		return key, errors.New("it must be the 44 characters that `tocsin peers key` prints on that gateway")
	}
	return PeerKey(raw), nil
}

func parsePeerRole(s string) (PeerRole, error) {
	if strings.EqualFold(strings.TrimSpace(s), "neighbor") {
		return Neighbour, nil
	}
	return oneOf("role of a peer", Neighbour, County, Township, Primary, Standby)(s)
}

func (c *compiler) peerTarget(label string) (target, error) {
	p := c.policy.Peer(label)
	if p == nil {
		var labels []string
		for _, peer := range c.policy.Peers {
			labels = append(labels, peer.Label)
		}
		return target{}, mistake{summary: fmt.Sprintf("There is no peer %q", label), remedy: suggest(label, labels)}
	}
	if p.Role != Neighbour && p.Role != "" {
		return target{}, mistake{summary: fmt.Sprintf("Peer %q is a %s, and cannot be paged", label, p.Role), remedy: `Only a peer with role = "neighbour" can.`}
	}
	return target{members: []*Responder{p.Responder}}, nil
}

// finishPeers gives each peer the link's details, unless it has its own. The
// township's other gateway does the same work, and needs them all.
func (c *compiler) finishPeers() {
	link := c.policy.Peering.Link
	for _, p := range c.policy.Peers {
		switch {
		case link == nil:
			c.errorAt(p.at, fmt.Sprintf("There is no link to reach peer %q by", p.Label), `Add a block like: bridge "peers" "county" { url = "mqtts://broker.example" }`)
		case p.Share == nil && p.Role.Twin():
			p.Share = []Detail{SharePosition, ShareWords, ShareCaller, ShareCrews, ShareNames, ShareTranscripts}
		case p.Share == nil:
			p.Share = link.Share
		case p.Role.Twin() && (!p.Shares(ShareCaller) || !p.Shares(ShareCrews)):
			c.errorAt(p.at, fmt.Sprintf("Peer %q could not take over a call", p.Label), `Add "caller" and "crews" to its share, or remove that line.`)
		}
	}
}
