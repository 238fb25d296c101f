package dispatch

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// takeCall opens an incident on a dispatcher's word. One that names a node, such
// as a sender in the inbox, is that node's own: it has the node's position, and
// texts reach the caller. A lockout does not stop it.
func (s *step) takeCall(o *event.Order, words string) (incident int, refused string) {
	if o.Node == 0 {
		return s.walkIn(o, words)
	}
	kind, err := s.policy.ParseKind(o.Kind)
	if err != nil {
		return 0, fmt.Sprintf("there is no kind of emergency %q", o.Kind)
	}
	caller := s.nodes.edit(o.Node)
	if caller == nil {
		return 0, fmt.Sprintf("the gateway knows no node %s", o.Node)
	}
	isNew := caller.Incident == 0
	c := call{kinds: []policy.Kind{kind}, words: words, origin: ByDispatcher}
	s.call(caller, c)
	inc := s.incidents.edit(caller.Incident)
	inc.Unattended = false
	s.acknowledge(inc, caller, c, isNew)
	s.wantPosition(caller, inc.Fix)
	return inc.Number, ""
}

// A Reach is what an announcement would come to.
type Reach struct {
	Text       string `json:"text"`       // as it would be read
	Recipients int    `json:"recipients"` // who may be in the fence
	Packets    int    `json:"packets"`    // on the air, if each arrives at the first try
	Dropped    int    `json:"dropped"`    // recipients for whom the outbox has no room
	Unlocated  int    `json:"unlocated"`  // nodes that are left out because they have no position
}

// Reach says what event.OrderAnnounce would send now, and changes nothing.
func (s *State) Reach(p *policy.Policy, fence *policy.Fence, words string) Reach {
	reader := step{State: s, policy: p}
	nodes := reader.nodesIn(fence)
	waiting := s.outbox.where(func(m *event.Message) bool { return m.Purpose == event.ForWarning })
	told := nodes[:min(len(nodes), max(0, maxWarnings-len(waiting)))]

	// A fault in the text is recorded if it is sent.
	text, _ := p.Render(policy.MsgAnnouncement, policy.Holes{Words: radiotext.Inert(words)})
	reach := Reach{Text: text, Recipients: len(told), Dropped: len(nodes) - len(told)}
	parts := len(radiotext.Split("", text))
	for _, id := range told {
		if !s.nodes.get(id).Virtual {
			reach.Packets += parts
		}
	}
	for node := range s.nodes.all() {
		if node.Fix == nil && (!node.Virtual || node.Rooms > 0) {
			reach.Unlocated++
		}
	}
	return reach
}
