package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// overtakes reports whether a try goes ahead of the radio's own acknowledgements.
// Not all do: in a surge their floods would drown callers who are still trying.
func (s *State) overtakes(p *policy.Policy, m *event.Message, part *event.Part) bool {
	if m.Priority == event.FirstPage && part.Tries == 1 && s.waitsAlone(m.Incident) {
		return true
	}
	inc := s.Incident(m.Incident)
	if inc == nil || m.Purpose != event.ForPage || m.Priority > event.OtherPage {
		return false
	}
	return slices.ContainsFunc(inc.Needs, func(need *Need) bool {
		return need.Waiting() && !inc.anyoneHas(need) && s.Clock().At.Sub(need.Since) >= p.Airtime.OvertakeAfter
	})
}

// waitsAlone reports whether no other call waits to be accepted.
func (s *State) waitsAlone(incident int) bool {
	for inc := range s.Incidents() {
		if inc.Number != incident && inc.Waiting() {
			return false
		}
	}
	return true
}

// anyoneHas reports whether a page for a need is known to be at a responder's radio.
func (inc *Incident) anyoneHas(need *Need) bool {
	return slices.ContainsFunc(need.Paged, func(label string) bool {
		page := inc.page(label)
		return page != nil && page.Stage == hal.Delivered
	})
}

// isJammedFor reports whether another round for a need could only queue behind a
// page that a jam still holds. A round that may reach someone new without a radio
// is never put off.
func (s *step) isJammedFor(inc *Incident, need *Need) bool {
	newWithoutRadio := func(r *policy.Responder) bool {
		node := s.nodes.get(r.Node)
		return !slices.Contains(need.Paged, r.Label) && (r.Peer != nil || (node != nil && node.Rooms > 0))
	}
	return s.allJammed() && s.isQueued(about(inc, event.ForPage)) && !slices.ContainsFunc(s.policy.Responders, newWithoutRadio)
}

func (s *step) allJammed() (jammed bool) {
	for radio := range s.radios.only((*Radio).able) {
		if jammed = s.Channel(s.policy, radio, s.now).Jammed(); !jammed {
			return false
		}
	}
	return jammed
}
