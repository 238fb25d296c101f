package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxTextBytes is more than a radio packet can hold.
const maxTextBytes = 256

// An utterance is a received text, read as far as it can be without knowing
// what conversation it belongs to.
type utterance struct {
	from   *Node
	direct bool
	// responder is set only if the text was encrypted with a responder's pinned key.
	responder *policy.Responder

	whole                 string
	bang                  bool
	command               *policy.Command  // nil if it starts with none
	plugin, pluginCommand string           // set in place of command, if it starts with a plugin's own
	rest                  string           // what follows the command; all of it if there is none
	words                 []radiotext.Word // of rest, with offsets in whole
}

func (u *utterance) verb() policy.Verb {
	if u.command == nil {
		return ""
	}
	return u.command.Verb
}

func (s *step) text(t *hal.Text) {
	node := s.hear(t.Header)
	if node == nil {
		return
	}
	body := radiotext.Clean(radiotext.Cut(t.Body, maxTextBytes))
	encrypted := t.Direct && !t.Key.IsZero()
	seen := &node.Seen
	if encrypted {
		seen = &node.SeenEncrypted
	}
	if !firstSight(seen, t.ID, body) {
		s.ignore(node, body, "duplicate")
		return
	}
	s.record(event.Received{Who: node.who(), Message: body, Direct: t.Direct, Channel: t.Channel, Encrypted: encrypted, Tapback: t.Tapback})

	s.restartWatches(node, policy.OnStill) // whoever can text is not down

	u := &utterance{from: node, direct: t.Direct, whole: body}
	if encrypted && s.offerKey(node, t.Key, true) {
		u.responder = s.policy.ResponderAt(node.ID)
		node.NoDirect = false
	}
	if t.Tapback || body == "" || s.relayed(u, t) {
		return
	}
	s.read(u)
	if s.isChatter(u) {
		return
	}
	node.replyWhere(t.Direct, t.Channel)
	s.heard = t
	s.act(u)
}

// replyWhere notes how a node last spoke to us.
func (n *Node) replyWhere(direct bool, channel uint8) {
	if n.OnChannel = !direct; n.OnChannel {
		n.Channel = channel
	}
}

// read finds the command, if any.
func (s *step) read(u *utterance) {
	u.rest, u.words = u.whole, radiotext.Words(u.whole)
	u.bang = radiotext.Bang(u.whole, u.words)
	if !u.bang && !u.direct {
		return
	}
	command, length := s.policy.Command(u.words, u.bang)
	if command == nil {
		s.readPluginCommand(u)
		return
	}
	// Without its "!", a responder's word is only a word in anyone else's mouth.
	if !u.bang && command.Verb.ForResponders() && u.responder == nil {
		return
	}
	u.command, u.rest, u.words = command, radiotext.After(u.whole, u.words[length-1]), u.words[length:]
}

// isChatter reports whether a text is people talking to each other: on a
// channel, with no command, and not in answer to something that we asked.
func (s *step) isChatter(u *utterance) bool {
	if u.direct || u.command != nil || u.plugin != "" || (s.isDrilling() && s.saysDrill(u)) {
		return false
	}
	if u.from.Menu != nil {
		_, picks := s.policy.Menu.Pick(u.words)
		return !picks && !u.from.OnChannel
	}
	inc := s.incidents.get(u.from.Incident)
	return inc == nil || inc.Triage == nil || !u.from.OnChannel
}

func (s *step) act(u *utterance) {
	if u.responder != nil && s.answersPrompt(u) {
		return
	}
	if s.playsPart(u) || s.answersRoll(u) {
		return
	}
	switch verb := u.verb(); {
	case verb.ForResponders() && u.responder == nil:
		s.ignore(u.from, u.whole, "unauthorized")
	case verb.ForResponders():
		s.responderCommand(u)
	case s.isLockedOut(u):
		s.block(u)
	case verb == policy.VerbCall:
		s.call(u.from, call{kinds: []policy.Kind{u.command.Kind}, words: u.rest})
	case verb == policy.VerbMenu:
		s.dial911(u)
	case verb == policy.VerbSafe:
		s.safe(u.from, u.rest)
	case verb == policy.VerbPing:
		s.ping(u)
	case verb == policy.VerbStatus:
		s.status(u)
	case u.plugin != "":
		s.pluginCommand(u)
	default:
		s.converse(u)
	}
}

// converse handles a text with no command in it.
func (s *step) converse(u *utterance) {
	inc := s.incidents.edit(u.from.Incident)
	switch {
	case u.from.Menu != nil:
		s.answerMenu(u)
	case inc != nil && inc.Triage != nil:
		s.answerTriage(inc, u.whole)
	case s.soundsUrgent(u):
		s.openMenu(u.from, u.whole)
	case inc != nil:
		s.resumeTriage(inc, u.whole)
	default:
		s.generalMessage(u)
	}
}

// soundsUrgent reports whether a text with no command may be a call for help.
// A responder who is on a call is expected to talk of fire and injuries.
func (s *step) soundsUrgent(u *utterance) bool {
	if u.bang && len(u.words) > 0 && s.policy.Mistyped(u.words[0]) {
		return true
	}
	return s.saysReal(u) || s.policy.Menu.Alarming(u.words) && (u.responder == nil || !s.isOnACall(u.responder))
}

func (s *step) ignore(from *Node, text, reason string) {
	s.record(event.Ignored{Who: from.who(), Message: text, Reason: reason})
}
