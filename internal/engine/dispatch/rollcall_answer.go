package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// answersRoll acts on a text if it answers the roll call. A number belongs to the
// last question that we put: this one is never put to someone who is at the menu
// or in triage, and either of those voids it. An answer that asks for help is
// made a call and left to the caller. It never opens the menu, where the "1" that
// they have been told to send would mean a fire.
func (s *step) answersRoll(u *utterance) bool {
	if s.roll.len() == 0 || !u.direct || u.responder != nil || u.plugin != "" || s.isInEarnest(u.from) {
		return false
	}
	rules, r := &s.policy.Drills, s.roll.get(u.from.ID)
	current := r != nil && s.now < s.RollCall().Until.Add(rules.LateFor)
	asked := current && r.Asked
	switch {
	case u.verb() == policy.VerbSafe && current && u.from.Incident == 0:
		s.markSafe(u)
	case u.command != nil || s.now >= u.from.Polled:
		return false
	case rules.SafeAnswers.Are(u.words) && !rules.HelpAnswers.Are(u.words):
		if !asked {
			return false
		}
		s.markSafe(u)
	case s.asksForHelp(u):
		s.noteAnswer(u, "help")
		s.readAsRollHelp(u)
		return false
	case asked && !r.Safe && u.from.Lockout == nil && u.from.Incident == 0:
		s.noteAnswer(u, "unclear")
		s.keep(u.from, InboxMessage, u.whole)
		s.replyToAnswer(u, policy.MsgRollUnclear)
	default:
		return false
	}
	return true
}

// asksForHelp takes a number that begins an answer, as in "2 my dad fell", for all of it.
func (s *step) asksForHelp(u *utterance) bool {
	rules := &s.policy.Drills
	if len(u.words) > 0 {
		if _, isNumber := u.words[0].Number(); isNumber && rules.HelpAnswers.Are(u.words[:1]) {
			return true
		}
	}
	return rules.HelpAnswers.Are(u.words) || rules.HelpWords.In(u.words) || s.soundsUrgent(u)
}

// readAsRollHelp keeps "2" from being read as the menu's second option.
func (s *step) readAsRollHelp(u *utterance) {
	if !s.policy.Menu.Alarming(u.words) {
		u.words = nil
	}
	u.rest = s.say(policy.MsgRollHelp, policy.Holes{Words: u.whole})
	u.asCallForHelp()
}

func (s *step) markSafe(u *utterance) {
	s.noteAnswer(u, "safe")
	r := s.roll.edit(u.from.ID)
	r.Safe, r.Incident = true, 0
	r.Unverified = s.heard == nil || s.heard.Key.IsZero() || s.heard.Key != u.from.Key
	s.withdraw(func(m *event.Message) bool { return isQuestion(m) && m.For == r.Node })
	s.replyToAnswer(u, policy.MsgRollSafe)
}

func (s *step) noteAnswer(u *utterance, answer string) {
	if r := s.roll.edit(u.from.ID); r != nil {
		r.Reached, r.Said = true, u.whole
		r.Safe = r.Safe && answer != "help" // even if a lockout blocks the call
	}
	s.record(event.RollAnswered{Who: u.from.who(), RollCall: s.RollCall().Number, Answer: answer, Message: u.whole})
}

func (s *step) replyToAnswer(u *utterance, message policy.Message) {
	if u.from.Lockout == nil && s.mayReply(u.from, u.whole) {
		s.reply(u.from, s.say(message, policy.Holes{}))
	}
}
