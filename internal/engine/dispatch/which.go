package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Prompt is a numbered list that a responder may answer with a bare number.
// It lapses after a while, and with their next text whatever that says.
type Prompt struct {
	Verb    policy.Verb  `json:"verb"`
	Words   string       `json:"words,omitempty"` // of the command that we asked about
	Nodes   []hal.NodeID `json:"nodes,omitempty"` // the list of a !cancel
	Expires event.Tick   `json:"expires_ns"`
}

func (s *step) prompt(node *Node, p Prompt) {
	p.Expires = s.now.Add(s.policy.Dispatch.PromptTimeout)
	node.Prompt = &p
}

// answersPrompt acts on a responder's text if it answers our list.
func (s *step) answersPrompt(u *utterance) bool {
	p := u.from.Prompt
	u.from.Prompt = nil
	if p == nil || s.now >= p.Expires || len(u.words) != 1 {
		return false
	}
	n, isNumber := u.words[0].Number()
	switch {
	case isNumber && p.Verb == policy.VerbCancel && (u.command == nil || u.verb() == p.Verb):
		s.liftListed(u.responder, p.Nodes, n)
	case isNumber && u.command == nil:
		if inc := s.numbered(u.responder, n); inc != nil {
			s.order(u.responder, p.Verb, inc, p.Words)
		}
	default:
		return false
	}
	return true
}

// incidentMeant finds the incident that a command is about, for editing, and
// the words after its number. It returns nil when it has had to answer instead.
func (s *step) incidentMeant(u *utterance) (inc *Incident, words string) {
	number, hasNumber := 0, false
	words = u.rest
	if len(u.words) > 0 {
		if number, hasNumber = u.words[0].Number(); hasNumber {
			words = radiotext.After(u.whole, u.words[0])
		}
	}
	if u.verb() == policy.VerbTell && words == "" {
		s.confirm(u.responder, 0, s.say(policy.MsgTellUsage, policy.Holes{}))
		return nil, ""
	}
	if hasNumber {
		return s.numbered(u.responder, number), words
	}
	fits := s.fitting(u.responder, u.verb(), isReal)
	if len(fits) == 0 {
		fits = s.fitting(u.responder, u.verb(), isExercise)
	}
	switch {
	case len(fits) == 0:
		s.confirm(u.responder, 0, s.say(policy.MsgListEmpty, policy.Holes{}))
	case s.mayMeanADrill(u, fits[0]):
		s.prompt(u.from, Prompt{Verb: u.verb(), Words: words})
		s.confirm(u.responder, 0, s.say(policy.MsgWhichReal, policy.Holes{List: s.listOf(append(fits, s.exercisesOf(u.responder)...))}))
	case len(fits) == 1:
		return s.incidents.edit(fits[0].Number), words
	default:
		s.prompt(u.from, Prompt{Verb: u.verb(), Words: words})
		s.confirm(u.responder, 0, s.say(policy.MsgWhich, policy.Holes{List: s.listOf(fits)}))
	}
	return nil, ""
}

func (s *step) numbered(r *policy.Responder, number int) *Incident {
	inc := s.byNumber(number)
	if inc == nil {
		s.confirm(r, 0, s.say(policy.MsgNoSuchCall, policy.Holes{Number: number}))
	}
	return inc
}

// fitting lists the incidents that a command with no number can mean. The first
// is open if there are any. Where the responder has no plain reason to mean an
// open one, those that just closed are listed too: a !spam meant for a prank
// must not hit the real call that came after it.
func (s *step) fitting(r *policy.Responder, verb policy.Verb, among func(*Incident) bool) []*Incident {
	others := func(match func(*Incident) bool) []*Incident {
		return s.incidents.where(func(inc *Incident) bool { return inc.Caller != r.Node && among(inc) && match(inc) })
	}
	if fits := others(func(inc *Incident) bool { return inc.expects(r.Label, verb) }); len(fits) > 0 {
		return fits
	}
	involved := func(inc *Incident) bool { return inc.page(r.Label) != nil }
	fits := others(involved)
	if len(fits) == 0 {
		fits = others(func(*Incident) bool { return true })
	}
	if len(fits) == 0 {
		return nil
	}
	return append(fits, s.closed.where(involved)...)
}

// expects reports whether a verb is the natural next word from a responder.
func (inc *Incident) expects(label string, verb policy.Verb) bool {
	page := inc.page(label)
	if page == nil {
		return false
	}
	asked := slices.ContainsFunc(inc.Needs, func(n *Need) bool { return n.Waiting() && slices.Contains(n.Shown, label) })
	switch verb {
	case policy.VerbAck:
		return asked
	case policy.VerbEnroute:
		return asked || page.Progress == Accepted
	case policy.VerbOnscene:
		return page.Progress == Accepted || page.Progress == Enroute
	case policy.VerbClose, policy.VerbTell:
		return page.Progress != ""
	}
	return false
}

func (s *step) isOnACall(r *policy.Responder) bool {
	for inc := range s.Incidents() {
		if page := inc.page(r.Label); page != nil && inc.follows(page) {
			return true
		}
	}
	return false
}
