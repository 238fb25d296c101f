package dispatch

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A Menu is a !911 that waits for its answer.
type Menu struct {
	Words string `json:"words,omitempty"` // the text that opened it, if it had any
	// Lapsed is set once silence has paged responders. An answer still counts.
	Lapsed bool `json:"lapsed,omitempty"`
	// Waited is how long the text that opened it had lain unread.
	Waited time.Duration `json:"waited_ns,omitempty"`
}

func (s *step) dial911(u *utterance) {
	kinds, picked := s.policy.Menu.Pick(u.words)
	inc := s.incidents.edit(u.from.Incident)
	switch {
	case picked && u.from.Menu != nil:
		s.pick(u.from, kinds, "")
	case len(kinds) > 0:
		s.call(u.from, call{kinds: kinds, words: u.rest})
	case u.rest != "":
		s.call(u.from, call{kinds: s.orNamed(s.policy.Menu.Mentioned(u.words), u.words), words: u.rest})
	case inc != nil && inc.Triage != nil && u.from.Menu == nil:
		// Someone in the middle of a call who sends !911 again has heard nothing.
		s.call(u.from, call{kinds: []policy.Kind{inc.Triage.Kind}})
	default:
		s.openMenu(u.from, "")
	}
}

// orNamed adds the kind that words begins with, as in "!911 flood", and falls
// back on the policy's kind for the unknown.
func (s *step) orNamed(kinds []policy.Kind, words []radiotext.Word) []policy.Kind {
	if named, _ := s.policy.Command(words, true); named != nil && named.Kind != "" && !slices.Contains(kinds, named.Kind) {
		kinds = append(kinds, named.Kind)
	}
	if len(kinds) == 0 {
		return []policy.Kind{s.policy.Menu.UnknownKind}
	}
	return kinds
}

// openMenu shows the menu. Showing it again does not put off the alert.
func (s *step) openMenu(node *Node, words string) {
	if s.turnsAway(node, call{kinds: []policy.Kind{s.policy.Menu.UnknownKind}, words: words, waited: s.waited()}) {
		return
	}
	if node.Menu == nil {
		node.Menu = &Menu{Words: words, Waited: s.waited()}
		s.arm(timer(timerMenu, node.ID, 0), s.policy.Menu.Timeout)
	}
	s.record(event.MenuOpened{Who: node.who(), GPS: s.gps(node.Fix), Context: words})
	s.tellResident(node, event.ForMenu, event.Acknowledgement, 0, s.say(policy.MsgMenu, policy.Holes{Options: s.policy.Menu.Options()}))
	s.wantPosition(node, node.Fix)
}

func (s *step) closeMenu(node *Node) {
	if node.Menu != nil {
		node.Menu = nil
		s.disarm(timer(timerMenu, node.ID, 0))
		s.withdraw(func(m *event.Message) bool { return m.For == node.ID && m.Purpose == event.ForMenu })
	}
}

// answerMenu takes any reply for an answer. What fits no option still pages.
func (s *step) answerMenu(u *utterance) {
	if kinds, picked := s.policy.Menu.Pick(u.words); picked {
		s.pick(u.from, kinds, "")
		return
	}
	kinds := s.policy.Menu.Answer(u.words)
	if inc := s.incidents.edit(u.from.Incident); len(kinds) == 0 && u.from.Menu.Lapsed {
		s.closeMenu(u.from)
		s.answerTriage(inc, u.whole)
		return
	}
	s.pick(u.from, s.orNamed(kinds, u.words), u.whole)
}

// pick acts on an answer to the menu. No kinds means "sent by mistake".
func (s *step) pick(node *Node, kinds []policy.Kind, words string) {
	switch {
	case len(kinds) > 0:
		s.call(node, call{kinds: kinds, words: words})
	case node.Menu.Lapsed:
		s.safe(node, "")
	default:
		s.dismissMenu(node, "911_menu")
		s.tellResident(node, event.ForMenu, event.Acknowledgement, 0, s.afterDismissal(node))
	}
}

func (s *step) dismissMenu(node *Node, method string) {
	s.closeMenu(node)
	s.record(event.FalseAlarm{Who: node.who(), Method: method})
}

// afterDismissal must not tell someone with an open call that nobody was paged.
func (s *step) afterDismissal(node *Node) string {
	if inc := s.incidents.get(node.Incident); inc != nil {
		return s.standing(inc)
	}
	return s.say(policy.MsgMenuDismissed, policy.Holes{})
}

func (s *step) menuSilence(node *Node) {
	s.record(event.MenuSilence{Who: node.who(), GPS: s.gps(node.Fix)})
	s.call(node, call{kinds: []policy.Kind{s.policy.Menu.UnknownKind}, noResponse: true, waited: node.Menu.Waited})
}

// takeMenu settles a node's menu now that a call is being made, and returns the
// caller's words with those that opened the menu before them.
func (s *step) takeMenu(node *Node, c call) string {
	if node.Menu == nil {
		return c.words
	}
	words := strings.TrimSpace(node.Menu.Words + " " + c.words)
	if c.noResponse {
		node.Menu.Lapsed = true
	} else {
		s.closeMenu(node)
	}
	return words
}
