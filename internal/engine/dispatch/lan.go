package dispatch

import (
	"iter"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// MaxMembers bounds what is remembered of rooms. Past it, a member who is gone
// and has no SOS is forgotten.
const MaxMembers = 5000

// A Member is a client of the local network in one room. The same client in
// another room is another member, with a position and an SOS of its own.
type Member struct {
	Room   string     `json:"room"`
	Client string     `json:"client"`
	Node   hal.NodeID `json:"node"`
	Online bool       `json:"online,omitempty"`

	Fix     *hal.Fix  `json:"fix,omitempty"`
	FixTime time.Time `json:"fix_time,omitzero"` // when it was taken
	SOS     *Mayday   `json:"sos,omitempty"`
}

// A Mayday is an SOS that stands until its sender clears it, or its incident is closed.
type Mayday struct {
	Time time.Time `json:"time"`
	Note string    `json:"note,omitempty"`
}

func (m *Member) key() string { return m.Room + "\n" + m.Client }

// Members yields the members of every room.
func (s *State) Members() iter.Seq[*Member] { return s.members.all() }

// Member finds a client in a room, or returns nil.
func (s *State) Member(room, client string) *Member {
	return s.members.get((&Member{Room: room, Client: client}).key())
}

// lan treats a client as a node: a responder's own if the policy names the client,
// and otherwise one that stands for it. So triggers and incidents need no second form.
func (s *step) lan(in *event.LAN) {
	node := s.node(s.policy.NodeOfClient(in.Client))
	node.Client, node.Virtual = in.Client, node.ID == hal.VirtualNode(in.Client)
	if node.Virtual && node.LongName == "" {
		node.LongName = radiotext.Cut(radiotext.Inert(in.Client), maxNameBytes)
	}
	m := s.member(in, node)
	if in.Type == event.LANLeave {
		s.setOnline(m, false)
		return
	}
	node.Heard, node.HeardAt = s.wall, s.now
	s.restartWatches(node, policy.OnSilent)

	text := radiotext.Clean(radiotext.Cut(in.Text, maxTextBytes))
	switch in.Type {
	case event.LANJoin:
		s.setOnline(m, true)
		s.repeatPagesTo(node)
	case event.LANLocation:
		s.locateMember(m, node, in.Fix)
	case event.LANRaise:
		m.SOS = &Mayday{Time: s.wall, Note: in.Text}
		s.call(node, call{kinds: []policy.Kind{s.policy.LAN.MaydayKind}, words: text, origin: ByMayday})
	case event.LANClear:
		had := m.SOS != nil
		if m.SOS = nil; had && len(s.maydaysOf(node.ID)) == 0 && node.Incident != 0 {
			s.safe(node, "")
		}
	case event.LANChat:
		s.restartWatches(node, policy.OnStill)
	case event.LANCommand:
		s.restartWatches(node, policy.OnStill)
		s.record(event.Received{Who: node.who(), Message: text, Direct: true, LAN: true})
		u := &utterance{from: node, direct: true, whole: text, responder: s.policy.ResponderAt(node.ID)}
		s.read(u)
		s.act(u)
	}
}

func (s *step) member(in *event.LAN, node *Node) *Member {
	fresh := &Member{Room: in.Room, Client: in.Client, Node: node.ID}
	m := s.members.edit(fresh.key())
	if m == nil {
		s.makeRoomForMember()
		s.members.put(fresh.key(), fresh)
		return fresh
	}
	if m.Node != node.ID { // a new policy has changed who the client is
		online := m.Online
		s.setOnline(m, false)
		m.Node = node.ID
		s.setOnline(m, online)
	}
	return m
}

func (s *step) makeRoomForMember() {
	if s.members.len() < MaxMembers {
		return
	}
	var oldest *Member
	for m := range s.members.all() {
		if !m.Online && m.SOS == nil && (oldest == nil || m.FixTime.Before(oldest.FixTime)) {
			oldest = m
		}
	}
	if oldest != nil {
		s.members.delete(oldest.key())
	}
}

func (s *step) setOnline(m *Member, online bool) {
	if m.Online == online {
		return
	}
	s.members.touch(m.key())
	if m.Online = online; online {
		s.node(m.Node).Rooms++
	} else {
		s.node(m.Node).Rooms--
	}
}

// emptyRooms is for a start, which no connection outlasts.
func (s *step) emptyRooms() {
	for _, m := range s.members.where(func(m *Member) bool { return m.Online }) {
		s.setOnline(m, false)
	}
}

// locateMember does not let a fix that was queued offline replace a newer one.
func (s *step) locateMember(m *Member, node *Node, fix *hal.Fix) {
	if fix == nil {
		return
	}
	var outdated bool
	if node.Fix != nil {
		age, known := s.Age(node.Fix, s.now)
		outdated = known && age < fix.Age
	}
	if !outdated || m.Fix == nil {
		m.Fix, m.FixTime = fix, s.wall.Add(-fix.Age)
	}
	if !outdated {
		s.locate(node, *fix)
	}
}

func (s *step) maydaysOf(node hal.NodeID) []*Member {
	return s.members.where(func(m *Member) bool { return m.Node == node && m.SOS != nil })
}

// clearMaydays lets others end the SOS of a responder who cannot.
func (s *step) clearMaydays(node hal.NodeID, by string) {
	for _, m := range s.maydaysOf(node) {
		s.members.edit(m.key()).SOS = nil
		s.record(event.MaydayCleared{Room: m.Room, Client: m.Client, By: by})
	}
}

// repeatPagesTo shows a responder who joins the network what waits for them.
func (s *step) repeatPagesTo(node *Node) {
	r := s.policy.ResponderAt(node.ID)
	if r == nil {
		return
	}
	for _, inc := range s.incidents.where(func(inc *Incident) bool { return len(inc.asks(r.Label)) > 0 }) {
		s.post(&event.Message{
			Purpose: event.ForPage, Priority: event.OtherPage, Incident: inc.Number, For: node.ID,
			Radio: event.LANRadio, Copy: !node.Virtual, Text: s.pageText(inc, inc.asks(r.Label)),
		})
	}
}

// copyToLAN sends a text over the local network too, to someone who is on both.
// The radio's copy still goes: a phone in a pocket wakes nobody.
func (s *step) copyToLAN(m *event.Message, notBefore event.Tick) {
	if node := s.nodes.get(m.For); node != nil && node.Rooms > 0 && m.Radio == "" && m.Kind == hal.SendText {
		s.postAt(notBefore, &event.Message{
			Purpose: m.Purpose, Priority: m.Priority, Incident: m.Incident, Exercise: m.Exercise,
			For: m.For, Text: m.Text, Radio: event.LANRadio, Copy: true,
		})
	}
}
