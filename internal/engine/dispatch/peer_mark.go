package dispatch

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// markOf names the call that this step is taking. It is empty for a gateway with
// no peers. A call that came in no packet gets a mark that no other gateway makes.
func (s *step) markOf(caller hal.NodeID, kind policy.Kind) event.Mark {
	if len(s.policy.Peers) == 0 {
		return ""
	}
	about := fmt.Sprintln(caller, kind, s.policy.Revision, s.wall.UnixNano(), s.now)
	if t := s.heard; t != nil && t.From == caller && t.ID != 0 {
		about = fmt.Sprintln(caller, kind, t.ID, t.Body)
	}
	sum := sha256.Sum256([]byte(about))
	return event.Mark(hex.EncodeToString(sum[:8]))
}

// answer adds a call to those that a need answers. Past the limit the oldest
// gives way, and a peer's closing may then not be taken for ours.
func (n *Need) answer(call event.Mark) {
	if call == "" || slices.Contains(n.Calls, call) {
		return
	}
	if len(n.Calls) == event.MaxPeerCalls {
		oldest := slices.IndexFunc(n.Calls, func(m event.Mark) bool { return m != n.Call })
		n.Calls = slices.Delete(n.Calls, oldest, oldest+1)
	}
	n.Calls = append(n.Calls, call)
}

// markUnmarked is for an incident that is older than the gateway's first peer.
func (s *step) markUnmarked(inc *Incident) {
	for _, need := range inc.Needs {
		if need.Call == "" {
			need.Call = s.markOf(inc.Caller, need.Kind)
			need.answer(need.Call)
			s.incidents.edit(inc.Number)
		}
	}
}

func (inc *Incident) marks() []event.Mark {
	var marks []event.Mark
	for _, need := range inc.Needs {
		marks = append(marks, need.Calls...)
	}
	return marks
}

func (inc *Incident) answers(call event.Mark) bool {
	return slices.ContainsFunc(inc.Needs, func(n *Need) bool { return slices.Contains(n.Calls, call) })
}

// heardOf reports whether a peer told us of a call before our own radio did. If
// that was a request for aid, its incident is the caller's own from here on.
func (s *step) heardOf(caller *Node, c call) bool {
	mark := s.markOf(caller.ID, c.kinds[0])
	if mark == "" || s.heard == nil {
		return false
	}
	for inc := range s.Incidents() {
		if !inc.answers(mark) {
			continue
		}
		if standIn := s.node(inc.Caller); caller.Incident == 0 {
			standIn.Incident, caller.Incident = 0, inc.Number
			s.incidents.edit(inc.Number).Caller = caller.ID
		}
		return caller.Incident == inc.Number
	}
	return false
}
