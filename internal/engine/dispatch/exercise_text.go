package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// saysDrill reports whether a text begins with !drill. A command of the policy
// or of a plugin comes first.
func (s *step) saysDrill(u *utterance) bool {
	return u.bang && u.command == nil && u.plugin == "" && s.policy.Drills.DrillWord.Begins(u.words)
}

// saysReal reports whether a text disowns the drill that is running.
func (s *step) saysReal(u *utterance) bool {
	return s.isDrilling() && s.policy.Drills.RealWords.In(u.words)
}

// playsPart acts on a text if it belongs to the exercise. It does only if it
// says so itself, and nothing speaks against that. All else is real.
func (s *step) playsPart(u *utterance) bool {
	if u.command == nil && u.from.Incident == 0 && s.saysReal(u) && s.partOf(u.from) != nil {
		s.readAsReal(u)
		return false
	}
	if u.verb() == policy.VerbSafe && u.from.Menu == nil && u.from.Incident == 0 && s.roll.get(u.from.ID) == nil {
		return s.isDrilling() && s.play(u.from, u) // there is nothing real that it could be about
	}
	if !s.saysDrill(u) {
		return false
	}
	switch {
	case !s.isDrilling():
		if u.from.Lockout == nil && !s.isInEarnest(u.from) && s.mayReply(u.from, u.whole) {
			s.reply(u.from, s.say(policy.MsgDrillNone, policy.Holes{}))
		}
	case s.saysReal(u):
		s.readAsReal(u)
	case u.from.Lockout == nil && u.from.Menu == nil && u.from.Incident == 0:
		return s.play(u.from, s.afterDrillWord(u))
	}
	return false
}

// afterDrillWord reads the rest of a text as if it were all of it.
func (s *step) afterDrillWord(u *utterance) *utterance {
	length := s.policy.Drills.DrillWord.Len()
	inner := *u
	inner.rest, inner.words = radiotext.After(u.whole, u.words[length-1]), u.words[length:]
	if command, length := s.policy.Command(inner.words, true); command != nil {
		inner.command, inner.rest, inner.words = command, radiotext.After(u.whole, inner.words[length-1]), inner.words[length:]
	}
	return &inner
}

// readAsReal makes a text a call, of the kind that follows its !drill if one does.
func (s *step) readAsReal(u *utterance) {
	if s.saysDrill(u) {
		if inner := s.afterDrillWord(u); inner.verb() == policy.VerbCall {
			*u = *inner
			return
		}
	}
	u.asCallForHelp()
}

// partOf returns the open exercise incident in which a node plays the caller, for editing, or nil.
func (s *step) partOf(actor *Node) *Incident {
	for inc := range s.incidents.all() {
		if isExercise(inc) && inc.Actor == actor.ID {
			return s.incidents.edit(inc.Number)
		}
	}
	return nil
}

// play reports whether a text makes sense in the exercise.
func (s *step) play(actor *Node, u *utterance) bool {
	inc := s.partOf(actor)
	switch {
	case u.verb().Emergency():
		s.playCall(actor, inc, u)
	case inc == nil:
		return false
	case u.verb() == policy.VerbSafe:
		s.safe(s.node(inc.Caller), u.rest)
	case u.command != nil || u.rest == "":
		return false
	case inc.Triage != nil:
		s.answerTriage(inc, u.rest)
	default:
		s.resumeTriage(inc, u.rest)
	}
	s.markHeard(s.Drill().Number)
	return true
}

// playCall shows no menu, whose bare numbers could not be told from real ones.
func (s *step) playCall(actor *Node, inc *Incident, u *utterance) {
	c := call{kinds: []policy.Kind{u.command.Kind}, words: u.rest}
	if u.verb() == policy.VerbMenu {
		c.kinds = s.orNamed(s.policy.Menu.Answer(u.words), u.words)
	}
	if inc != nil {
		s.call(s.node(inc.Caller), c)
	} else if caller := s.castCaller(actor.ID, actor.Name()); caller != nil {
		c.fix = actor.Fix
		s.call(caller, c)
	} else if s.mayReply(actor, u.whole) {
		s.tellOfDrill(actor.ID, s.say(policy.MsgDrillFull, policy.Holes{}))
	}
}
