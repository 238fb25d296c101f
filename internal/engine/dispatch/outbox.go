package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// tellResident sends directly, except to someone who writes to us on a channel
// and whom direct texts are known not to reach.
func (s *step) tellResident(to *Node, purpose event.Purpose, priority event.Priority, incident int, text string) *event.Message {
	if purpose != event.ForReply && purpose != event.ForAccess && isRealNode(to) {
		s.takeInEarnest(s.node(to.ID))
	}
	m := &event.Message{Purpose: purpose, Priority: priority, Incident: incident, For: to.ID, Text: text}
	if to.OnChannel && to.NoDirect {
		m.Public, m.Channel = true, to.Channel
	}
	s.post(m)
	return m
}

// tellCaller says where an incident stands, unless the caller is only a sensor.
func (s *step) tellCaller(inc *Incident, text string) {
	if !inc.Unattended {
		s.tellResident(s.nodes.get(inc.Caller), event.ForStatus, event.Acknowledgement, inc.Number, text)
	}
}

func (s *step) tellResponder(to hal.NodeID, purpose event.Purpose, incident int, text string) {
	if !to.IsNode() {
		return // a dispatcher has no radio
	}
	s.post(&event.Message{Purpose: purpose, Priority: event.Triage, Incident: incident, For: to, Text: text})
}

func (s *step) post(m *event.Message) { s.postAt(0, m) }

// postAt puts a message in the outbox. One that it replaces passes on its place
// in line, so that being rewritten never makes a message later.
func (s *step) postAt(notBefore event.Tick, m *event.Message) {
	if s.mutes(m) || !s.stageMessage(m) {
		return
	}
	if m.Kind == "" {
		m.Kind = hal.SendText
	}
	if node := s.nodes.get(m.For); node != nil && node.Virtual {
		m.Radio = event.LANRadio
	}
	defer s.copyToLAN(m, notBefore)
	replaced := s.outbox.where(func(old *event.Message) bool { return replaces(m, old) })
	if len(replaced) == 1 && makesNeedless(replaced[0], m, notBefore) {
		return
	}
	m.ID = s.nextMessageID()
	m.Order = m.ID
	s.lineUp(m)
	for _, old := range replaced {
		if slices.ContainsFunc(old.Parts, func(p event.Part) bool { return p.Tries == 0 }) {
			m.Order, m.Priority = min(m.Order, old.Order), min(m.Priority, old.Priority)
			m.Round, m.Queued = old.Round, old.Queued
		}
		s.abandon(old, "replaced")
	}
	s.enqueue(m, notBefore)
}

func (s *step) nextMessageID() event.MessageID {
	s.counters.LastMessage++
	return s.counters.LastMessage
}

func replaces(m, old *event.Message) bool {
	if old.For != m.For || old.Purpose != m.Purpose || old.Incident != m.Incident || old.Kind != m.Kind || old.Radio != m.Radio {
		return false
	}
	switch m.Purpose {
	case event.ForDevice:
		return old.Data.Type == m.Data.Type && old.Data.Key == m.Data.Key
	case event.ForTell, event.ForReply:
		return false
	case event.ForUpdate:
		return old.Untouched() // once it has left, the next one does not repeat it
	case event.ForConfirm, event.ForNotice, event.ForWarning:
		return old.Text == m.Text
	}
	return true
}

// makesNeedless reports whether old will say the same as m, and no later.
func makesNeedless(old, m *event.Message, notBefore event.Tick) bool {
	return m.Data == nil && old.Text == m.Text && old.Untouched() && old.Priority <= m.Priority && old.Parts[0].NotBefore <= notBefore
}

// perishable reports whether a message is useless once it is late. A practice
// page is tried as often as a real one.
func perishable(m *event.Message) bool {
	return (m.Priority == event.Routine && !isPracticePage(m)) || m.Kind != hal.SendText || m.Copy
}

func (s *step) enqueue(m *event.Message, notBefore event.Tick) {
	s.split(m, notBefore)
	s.outbox.put(m.ID, m)
	if ttl := TimeToLive(s.policy, m, s.classify(m)); ttl > 0 {
		s.arm(timer(timerExpire, m.ID, 0), ttl)
	}
}

func (s *step) split(m *event.Message, notBefore event.Tick) {
	var lead string
	if m.Public {
		lead = "@" + s.node(m.For).Name() + " "
	}
	if m.Exercise != 0 {
		lead = s.exerciseMark() + lead
	}
	texts := []string{lead + m.Text}
	if m.Radio != event.LANRadio {
		texts = radiotext.Split(lead, m.Text)
	}
	m.Parts = nil
	for _, text := range texts {
		m.Parts = append(m.Parts, event.Part{Text: text, NotBefore: notBefore})
	}
}

// about matches an incident's messages of some purposes.
func about(inc *Incident, purposes ...event.Purpose) func(*event.Message) bool {
	return func(m *event.Message) bool {
		return m.Incident == inc.Number && slices.Contains(purposes, m.Purpose)
	}
}

// isQueued reports whether a matching message has yet to be given to a radio.
func (s *step) isQueued(match func(*event.Message) bool) bool {
	return slices.ContainsFunc(s.outbox.where(match), (*event.Message).Untouched)
}

// withdraw takes back messages that events have overtaken.
func (s *step) withdraw(match func(*event.Message) bool) {
	for _, m := range s.outbox.where(match) {
		s.abandon(m, "withdrawn")
	}
}

func (s *step) abandon(m *event.Message, reason string) {
	s.remove(m)
	s.recordOf(m, event.Abandoned{Message: m.ID, To: m.To(), Purpose: m.Purpose, Reason: reason, Class: m.Class, Incident: m.Incident})
	if reason != "attempts" && reason != "expired" {
		return // nobody is waiting for what was overtaken
	}
	s.reportTell(m, false)
	if _, page := s.pageOf(m); page != nil && m.Purpose == event.ForUpdate && !m.Copy {
		updateLost(page)
	}
}

func (s *step) remove(m *event.Message) {
	s.outbox.delete(m.ID)
	s.disarm(timer(timerExpire, m.ID, 0))
	for i := range m.Parts {
		s.disarm(timer(timerDeadline, m.ID, i))
	}
}

// Packet is what a radio is to be given for a part, once Step has had the
// event.Sending for it.
func (s *State) Packet(p *policy.Policy, m *event.Message, part int) hal.Packet {
	if m.Data != nil {
		return s.dataPacket(m)
	}
	packet := hal.Packet{
		Ref:     event.Ref(m.ID, part, m.Parts[part].Tries),
		Kind:    m.Kind,
		To:      m.To(),
		Channel: m.Channel,
		Text:    m.Parts[part].OnAir(),
		Urgent:  m.Priority < event.Triage,

		Foremost: s.overtakes(p, m, &m.Parts[part]),
		HopLimit: s.hopLimit(p, m, part),
	}
	if node := s.nodes.get(packet.To); node != nil {
		packet.Key, packet.Name, packet.Keep = node.Key, node.Name(), p.ResponderAt(node.ID) != nil
		if m.Radio == event.LANRadio {
			packet.Name = node.Client
		}
	}
	return packet
}
