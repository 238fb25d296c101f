package event

import (
	"slices"
	"time"
)

// Limits on a PeerMessage. A sender keeps to them, and a receiver refuses what does not.
const (
	MaxPeerNeeds      = 32
	MaxPeerCalls      = 32 // of one need
	MaxPeerLabels     = 500
	MaxPeerLines      = 16
	MaxPeerResponders = 500

	maxPeerNumber    = 1<<31 - 1
	maxPeerWordBytes = 64
	maxPeerFixAge    = 10 * 365 * 24 * time.Hour
)

// Valid reports whether a message is whole, and within the limits.
func (m *PeerMessage) Valid() bool {
	misplaced := func(r PeerResponder) bool { return !r.Fix.valid() }
	return m.At >= 0 && m.Echo >= 0 && len(m.Responders) <= MaxPeerResponders && !slices.ContainsFunc(m.Responders, misplaced) &&
		(m.Incident == nil || m.Incident.valid()) && m.Duties.valid()
}

func (i *PeerIncident) valid() bool {
	broken := func(n PeerNeed) bool { return !n.valid() }
	return isWord(i.ID) && i.Version > 0 && i.Number > 0 && i.Number <= maxPeerNumber &&
		len(i.Needs) > 0 && len(i.Needs) <= MaxPeerNeeds && !slices.ContainsFunc(i.Needs, broken) &&
		len(i.Crew) <= MaxPeerLabels && len(i.Said) <= MaxPeerLines && (i.Fix == nil || i.Fix.valid())
}

func (n *PeerNeed) valid() bool {
	broken := func(m Mark) bool { return !isWord(string(m)) }
	return isWord(n.Kind) && len(n.Calls) <= MaxPeerCalls && slices.Contains(n.Calls, n.Call) && !slices.ContainsFunc(n.Calls, broken) &&
		len(n.Paged) <= MaxPeerLabels && len(n.Shown) <= MaxPeerLabels
}

func (f *PeerFix) valid() bool {
	return f.Lat >= -90 && f.Lat <= 90 && f.Lon >= -180 && f.Lon <= 180 && f.Uncertainty >= 0 && f.Age >= 0 && f.Age <= maxPeerFixAge
}

func isWord(s string) bool { return s != "" && len(s) <= maxPeerWordBytes }

// Marks lists every call in an incident.
func (i *PeerIncident) Marks() []Mark {
	var marks []Mark
	for _, need := range i.Needs {
		marks = append(marks, need.Calls...)
	}
	return marks
}

// Answers reports whether a call is one of the incident's.
func (i *PeerIncident) Answers(call Mark) bool {
	return slices.ContainsFunc(i.Needs, func(n PeerNeed) bool { return slices.Contains(n.Calls, call) })
}

// Covers reports whether all the calls are the incident's.
func (i *PeerIncident) Covers(calls []Mark) bool {
	return !slices.ContainsFunc(calls, func(call Mark) bool { return !i.Answers(call) })
}
