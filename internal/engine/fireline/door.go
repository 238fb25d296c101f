package fireline

import (
	"context"
	"errors"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// hello moves a socket to a room, and returns once it has had its snapshot. A
// CLIENT_HELLO that is refused leaves it where it was.
func (h *Hub) hello(s *socket, req request) error {
	admitted, err := h.join(s, req)
	if why, refused := errors.AsType[refusal](err); refused {
		s.refuse(req.MsgID, why)
		return nil
	}
	if err != nil {
		return err
	}
	select {
	case <-admitted:
		return nil
	case <-s.ctx.Done():
		return context.Cause(s.ctx)
	}
}

func (h *Hub) mayClaim(s *socket, name string) error {
	switch {
	case s.user != "" && s.user != name:
		return refusalf("You are signed in as %s: give that as the responderId", defuse(s.user))
	case s.user == "" && h.Reserved != nil && h.Reserved(name):
		return refusalf("%s has an account: connect with its token, or choose another responderId", name)
	}
	return nil
}

// join tells the gateway of every connection, not just a name's first: a phone
// that comes back before its old socket has timed out needs its pages again.
func (h *Hub) join(s *socket, req request) (admitted <-chan struct{}, err error) {
	room, name, err := req.seat()
	if err != nil {
		return nil, err
	}
	if err := h.mayClaim(s, name); err != nil {
		return nil, err
	}

	h.door.Lock()
	defer h.door.Unlock()
	var taken bool
	h.gateway.View(func(v report.View) { taken = collides(v, name) })
	if taken {
		return nil, refusalf("%s would share a node number with someone else: choose another responderId", name)
	}

	h.mu.Lock()
	if h.rooms[room] == nil && len(h.rooms) >= maxRooms {
		h.mu.Unlock()
		return nil, refusalf("There are %d incidents in use, which is the limit: join one of them", maxRooms)
	}
	left := h.unseat(s)
	admitted = h.seat(s, room, name)
	h.mu.Unlock()

	if left != nil && (left.Room != room || left.Client != name) {
		if err := h.gateway.Submit(*left); err != nil {
			return nil, err
		}
	}
	return admitted, h.gateway.Submit(event.LAN{Type: event.LANJoin, Room: room, Client: name})
}

// collides reports whether the node that a name counts as is someone else's.
func collides(v report.View, name string) bool {
	id := v.Policy.NodeOfClient(name)
	if r := v.Policy.ResponderAt(id); r != nil {
		return r.Client != name
	}
	node := v.State.Node(id)
	if node == nil || node.Client == name {
		return false
	}
	onlyNamed := node.Client == "" && node.LongName == "" && node.Heard.IsZero() // by a trigger
	return !onlyNamed
}

func (h *Hub) leave(s *socket) {
	h.door.Lock()
	defer h.door.Unlock()
	h.mu.Lock()
	left := h.unseat(s)
	h.mu.Unlock()
	if left != nil && h.lifetime.Err() == nil {
		_ = h.gateway.Submit(*left) // a gateway that has stopped starts with empty rooms
	}
}

// seat puts a socket in a room, to wait there for its snapshot. It needs h.mu.
func (h *Hub) seat(s *socket, roomName, name string) <-chan struct{} {
	if h.rooms[roomName] == nil {
		h.rooms[roomName] = newRoom(roomName)
	}
	s.room, s.name, s.admitted = roomName, name, make(chan struct{})
	h.rooms[roomName].sockets[s] = true
	h.named[name] = append(h.named[name], s)
	if surplus := len(h.named[name]) - maxSocketsPerName; surplus > 0 {
		h.named[name][surplus-1].drop(errReplaced)
	}
	return s.admitted
}

// unseat takes a socket out of its room. If it was its name's last there, it
// returns the input that says so. It needs h.mu.
func (h *Hub) unseat(s *socket) *event.LAN {
	r := h.rooms[s.room]
	if r == nil {
		return nil
	}
	delete(r.sockets, s)
	if len(r.sockets) == 0 {
		delete(h.rooms, s.room)
	}
	others := slices.DeleteFunc(h.named[s.name], func(other *socket) bool { return other == s })
	h.named[s.name] = others
	if len(others) == 0 {
		delete(h.named, s.name)
	}
	if slices.ContainsFunc(others, func(other *socket) bool { return other.room == s.room }) {
		return nil
	}
	return &event.LAN{Type: event.LANLeave, Room: s.room, Client: s.name}
}
