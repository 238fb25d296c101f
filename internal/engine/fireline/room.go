package fireline

import (
	"encoding/json"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// A room is the sockets of one Fireline incident, and what they have been told.
// The hub's lock guards it.
type room struct {
	name    string
	sockets map[*socket]bool
	present map[string]bool   // names
	notes   map[string]string // of each standing SOS, by name
}

func newRoom(name string) *room {
	return &room{name: name, sockets: map[*socket]bool{}, present: map[string]bool{}, notes: map[string]string{}}
}

// Committed implements engine.LAN. Newcomers are admitted last, so that their
// snapshot holds all of this commit and their broadcasts begin with the next.
func (h *Hub) Committed(c engine.Commit) {
	h.mu.Lock()
	defer h.mu.Unlock()
	relayed := h.ledger.settle(c)
	for i, in := range c.Inputs {
		if r := h.rooms[in.Room]; r != nil {
			r.tell(in, relayed[i], c.View)
		}
	}
	for _, m := range c.News {
		if r := h.rooms[m.Room]; r != nil {
			r.tellNews(m)
		}
	}
	h.admit(c)
}

func (h *Hub) admit(c engine.Commit) {
	snapshots := map[string][]byte{}
	for _, in := range c.Inputs {
		if in.Type != event.LANJoin {
			continue
		}
		for _, s := range h.named[in.Client] {
			if s.room != in.Room || s.admitted == nil {
				continue
			}
			if snapshots[s.room] == nil {
				snapshots[s.room] = h.rooms[s.room].snapshot(c.View)
			}
			welcome(s, snapshots[s.room], in.Time)
		}
	}
}

func welcome(s *socket, snapshot []byte, at time.Time) {
	s.send(frame{Type: typeJoined, Message: "Joined incident", Room: s.room}.encode(at))
	s.send(frame{Type: typeJoin, Room: s.room, Responder: s.name}.encode(at))
	s.send(snapshot)
	for _, p := range s.held {
		s.post(p)
	}
	close(s.admitted)
	s.admitted, s.held = nil, nil
}

func (r *room) snapshot(v report.View) []byte {
	members := v.Room(r.name)
	for _, m := range members {
		if m.SOS != nil {
			r.notes[m.Name] = m.SOS.Note
		}
	}
	return snapshotOf(r.name, members, time.Now())
}

func (r *room) broadcast(data []byte) { r.post(parcel{data: data}) }

func (r *room) post(p parcel) {
	for s := range r.sockets {
		if s.admitted == nil {
			s.post(p)
		}
	}
}

// tell passes on what a client did. Fields are those of a message that is only relayed.
func (r *room) tell(in engine.LANInput, fields map[string]json.RawMessage, v report.View) {
	f := frame{MsgID: in.MsgID, Room: in.Room, Responder: in.Client}
	switch in.Type {
	case event.LANJoin:
		if !r.present[in.Client] {
			r.present[in.Client], f.Type = true, typeJoin
			r.broadcast(f.encode(in.Time))
		}
	case event.LANLeave:
		r.tellLeave(v.Member(in.Room, in.Client), in.Time)
	case event.LANLocation:
		if !in.Superseded {
			f.Type, f.place = typeLocation, &place{in.Fix.Lat, in.Fix.Lon, in.Fix.Uncertainty}
			r.post(parcel{data: f.encode(in.Time.Add(-in.Fix.Age)), mayWait: true})
		}
	case event.LANRaise:
		f.Type, f.Note = typeRaise, in.Text
		r.broadcast(f.encode(in.Time))
	case event.LANClear:
		delete(r.notes, in.Client)
		f.Type = typeClear
		r.broadcast(f.encode(in.Time))
	case event.LANChat:
		r.broadcast(chatOf(in))
	case event.LANCommand:
		r.echo(in)
	case event.LANOther:
		r.relay(in, fields)
	}
}

func chatOf(in engine.LANInput) []byte {
	return frame{Type: typeChat, MsgID: in.MsgID, Room: in.Room, From: in.Client, Text: in.Text}.encode(in.Time)
}

// echo shows a command to its sender alone.
func (r *room) echo(in engine.LANInput) {
	for s := range r.sockets {
		if s.name == in.Client && s.admitted == nil {
			s.send(chatOf(in))
		}
	}
}

func (r *room) relay(in engine.LANInput, fields map[string]json.RawMessage) {
	if fields == nil {
		return // it did not come through this hub
	}
	fields["incidentId"], fields["from"], fields["at"] = encode(in.Room), encode(in.Client), encode(in.Time.UnixMilli())
	r.broadcast(encode(fields))
}

// tellLeave repeats the position of someone who needs help, because a client
// takes whoever leaves off its map.
func (r *room) tellLeave(m report.Member, at time.Time) {
	delete(r.present, m.Name)
	r.broadcast(frame{Type: typeLeave, Room: m.Room, Responder: m.Name}.encode(at))
	if m.SOS != nil && m.Position != nil {
		r.broadcast(locationOf(m))
	}
}

// tellNews passes on what no client did: a call by radio, or the closing of an incident.
func (r *room) tellNews(m report.Member) {
	f := frame{MsgID: newMsgID(), Room: m.Room, Responder: m.Name}
	if m.SOS == nil {
		delete(r.notes, m.Name)
		f.Type = typeClear
		r.broadcast(f.encode(time.Now()))
		if !m.Online {
			r.tellLeave(m, time.Now())
		}
		return
	}
	if m.Position != nil {
		r.broadcast(locationOf(m))
	}
	if told, ok := r.notes[m.Name]; !ok || told != m.SOS.Note {
		r.notes[m.Name] = m.SOS.Note
		f.Type, f.Note = typeRaise, m.SOS.Note
		r.broadcast(f.encode(m.SOS.Time))
	}
}
