package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Each call from a broker has a stand-in of its own, so a lockout goes on a node
// for the device that sent it. One that names no device cannot be told from the
// link's other callers, and they must all be heard.

// senderName is empty for a message that names no device.
func senderName(in *event.Remote) string {
	if in.Device == "" {
		return ""
	}
	return in.Device + " on " + in.Link
}

func senderID(name string) hal.NodeID { return hal.VirtualNode("mqtt sender " + name) }

// senderOf returns the device behind an incident, for editing, or nil.
func (s *step) senderOf(inc *Incident) *Node {
	name := s.nodes.get(inc.Caller).Sender
	if name == "" {
		return nil
	}
	sender := s.node(senderID(name))
	sender.Virtual, sender.LongName = true, radiotext.Cut(radiotext.Inert(name), maxNameBytes)
	return sender
}

// isShutOut lets through news of an incident that is open.
func (s *step) isShutOut(row *Remote) bool {
	name := senderName(row.Held)
	if name == "" || s.policy.Lockout.AllowEmergencies {
		return false
	}
	sender := s.nodes.get(senderID(name))
	return sender != nil && sender.Lockout != nil && s.incidentOfRemote(row) == nil
}

func (s *step) blockRemote(in *event.Remote) {
	report := remoteCall(in, event.RemoteUnpaged, 0)
	report.Reason = "its sender is locked out"
	s.record(report)
	s.showBlocked(s.nodes.get(senderID(senderName(in))), report.Message)
}
