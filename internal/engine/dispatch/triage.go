package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Triage is the conversation with a caller. While it lasts, whatever the
// caller writes goes to the responders.
type Triage struct {
	Kind      policy.Kind `json:"kind"` // whose script is followed
	Started   time.Time   `json:"started"`
	StartedAt event.Tick  `json:"started_at_ns"`

	Next       int    `json:"next,omitempty"`        // index in the script
	Topic      string `json:"topic,omitempty"`       // of the question that awaits an answer
	AskedWhere bool   `json:"asked_where,omitempty"` // where the caller is comes before the script
	Turns      int    `json:"turns,omitempty"`       // questions that a plugin has asked
}

// startTriage opens the conversation, or turns it to a new kind of emergency.
// A caller who fell silent at the menu is asked nothing more.
func (s *step) startTriage(inc *Incident, kind policy.Kind, ask bool) {
	t := inc.Triage
	switch {
	case t == nil:
		inc.Triage = &Triage{Kind: kind, Started: s.wall, StartedAt: s.now}
	case t.Kind != kind:
		t.Kind, t.Next = kind, 0
		ask = ask && !s.asksWhere(t)
	default:
		ask = false
	}
	s.armTriage(inc)
	if ask && !s.consult(inc, "", true) {
		s.askNext(inc)
	}
}

func (s *step) armTriage(inc *Incident) {
	s.arm(timer(timerTriage, inc.Number, 0), s.policy.Script(inc.Triage.Kind).Timeout)
}

func (s *step) asksWhere(t *Triage) bool {
	return t.Topic == s.say(policy.MsgNoteWhere, policy.Holes{})
}

// askNext sends the next question and returns it, or "" at the script's end.
func (s *step) askNext(inc *Incident) string {
	t := inc.Triage
	var question policy.Question
	if script := s.policy.Script(t.Kind).Questions; s.mustAskWhere(inc) {
		t.AskedWhere = true
		question = policy.Question{Label: s.say(policy.MsgNoteWhere, policy.Holes{}), Ask: s.say(policy.MsgAskWhere, s.holes(inc))}
	} else if t.Next < len(script) {
		question = script[t.Next]
		t.Next++
	}
	if t.Topic = ""; question.Ask != "" {
		s.ask(inc, question)
	}
	return question.Ask
}

func (s *step) mustAskWhere(inc *Incident) bool { return !inc.Triage.AskedWhere && !s.isGood(inc.Fix) }

func (s *step) ask(inc *Incident, question policy.Question) {
	inc.Triage.Topic = question.Label
	s.remember(inc, Entry{From: FromGateway, Text: question.Ask})
	s.tellResident(s.nodes.get(inc.Caller), event.ForQuestion, event.Triage, inc.Number, s.withFooter(inc, question.Ask))
}

// withFooter is the one way in which triage speaks, so that the caller always
// knows how to end it.
func (s *step) withFooter(inc *Incident, text string) string {
	if isExercise(inc) {
		return text + " " + s.say(policy.MsgExerciseFooter, policy.Holes{})
	}
	return text + " " + s.say(policy.MsgTriageFooter, policy.Holes{})
}

func (s *step) answerTriage(inc *Incident, text string) {
	inc.callerSpoke()
	s.armTriage(inc)

	// A text that crosses a question on its way is no answer to it.
	crossed := s.isQueued(about(inc, event.ForQuestion))
	entry := Entry{From: FromCaller, Text: text}
	if !crossed {
		entry.Topic = inc.Triage.Topic
	}
	s.remember(inc, entry)
	s.readCoordinates(inc, text)
	s.brief(inc)

	switch pluginAsks := s.consult(inc, text, !crossed); {
	case crossed:
		s.exchanged(inc, text, "")
	case !pluginAsks:
		s.followScript(inc, text)
	}
}

// followScript answers what the caller said, which is "" at the start of a session.
func (s *step) followScript(inc *Incident, said string) {
	answer := s.askNext(inc)
	if answer == "" && said != "" {
		answer = s.noted(inc, said)
	}
	s.exchanged(inc, said, answer)
}

func (s *step) exchanged(inc *Incident, said, answer string) {
	if said != "" {
		s.record(event.TriageExchange{
			Sender: inc.Caller, Trigger: "!" + string(inc.Triage.Kind), Citizen: said, Operator: answer, Incident: inc.Number,
		})
	}
}

func (s *step) noted(inc *Incident, text string) string {
	caller := s.node(inc.Caller)
	if !s.mayReply(caller, text) {
		return ""
	}
	answer := s.say(policy.MsgTriageNoted, s.holes(inc))
	s.tellResident(caller, event.ForReply, event.Routine, inc.Number, s.withFooter(inc, answer))
	return answer
}

// resumeTriage takes up a conversation that had ended while the incident stayed
// open. The questions are not asked again.
func (s *step) resumeTriage(inc *Incident, text string) {
	kind := inc.Needs[len(inc.Needs)-1].Kind
	inc.Triage = &Triage{
		Kind: kind, Started: s.wall, StartedAt: s.now,
		Next: len(s.policy.Script(kind).Questions), AskedWhere: true,
	}
	s.answerTriage(inc, text)
}

func (s *step) triageTimeout(inc *Incident) {
	holes := s.holes(inc)
	holes.Duration = s.duration(s.policy.Script(inc.Triage.Kind).Timeout)
	s.endTriage(inc, "timeout")
	s.tellResident(s.nodes.get(inc.Caller), event.ForQuestion, event.Triage, inc.Number, s.say(policy.MsgTriageTimeout, holes))
	for _, page := range inc.Pages {
		if inc.follows(page) {
			s.tellResponder(page.Node, event.ForNotice, inc.Number, s.say(policy.MsgTimeout, holes))
		}
	}
}

func (s *step) endTriage(inc *Incident, reason string) {
	s.withdraw(about(inc, event.ForQuestion))
	if p := s.pendingTurn(inc); p != nil {
		s.settle(p)
	}
	if caller := s.node(inc.Caller); caller.Menu != nil && caller.Menu.Lapsed {
		s.closeMenu(caller)
	}
	t := inc.Triage
	if t == nil {
		return
	}
	inc.Triage = nil
	s.disarm(timer(timerTriage, inc.Number, 0))

	first := inc.Needs[0]
	closed := event.TriageClosed{
		Reason: reason, Who: inc.who(), Trigger: first.trigger(), Context: first.Words, GPS: s.gps(inc.Fix),
		StartedAt: t.Started.In(s.policy.Town.Zone).Format(time.RFC3339), ExchangeCount: len(inc.History),
		DurationSeconds: int(s.now.Sub(t.StartedAt).Seconds()), Incident: inc.Number,
	}
	if to := s.routedTo(inc.responders()); to != allResponders {
		closed.DispatchedTo = &to
	}
	s.record(closed)
}

func (inc *Incident) responders() []string {
	labels := []string{}
	for _, page := range inc.Pages {
		labels = append(labels, page.Responder)
	}
	return labels
}
