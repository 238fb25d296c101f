package dispatch

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	maxOpenAlerts    = 200
	maxAlertVertices = 200_000 // of all that are open
	// maxAlerts bounds those that are remembered, to know repeats and latecomers.
	maxAlerts = 2000
	// clockSlack is how far a sender's clock and ours may differ in good health.
	clockSlack = 10 * time.Minute
)

// An Alert is a CAP message that has come, or that another has referred to.
type Alert struct {
	ID      string              `json:"id"`
	Message *event.AlertMessage `json:"message,omitempty"` // nil until it comes; once ended, without its areas
	By      string              `json:"by,omitempty"`

	// TakenAt and Taken are one moment, by which the message's times become
	// gateway time. ClockBehind means that Taken is the sender's word and not ours.
	TakenAt     event.Tick `json:"taken_at_ns"`
	Taken       time.Time  `json:"taken"`
	ClockBehind bool       `json:"clock_behind,omitempty"`

	End     event.AlertState `json:"end,omitempty"`       // empty while it is open
	EndSent time.Time        `json:"end_sent,omitzero"`   // of the message that cancelled it
	Next    string           `json:"successor,omitempty"` // the Update that replaced it

	hazards   []*Hazard // as hazardsBy reads the message
	hazardsBy *policy.Policy
}

// Alerts yields the alerts that are remembered, by id.
func (s *State) Alerts() iter.Seq[*Alert] { return s.alerts.all() }

func (a *Alert) isOpen() bool { return a != nil && a.End == "" }

// latest follows an alert through its Updates.
func (s *State) latest(id string) *Alert {
	a := s.alerts.get(id)
	for range maxAlerts { // senders can write a ring of references
		if a == nil || a.Next == "" {
			break
		}
		a = s.alerts.get(a.Next)
	}
	return a
}

func (s *step) alert(in *event.Alert) {
	var taken event.AlertTaken
	if in.Message != nil {
		taken = s.takeAlert(in.By, in.Message)
	} else {
		taken = s.cancelAlert(in.Cancel)
	}
	taken.By = in.By
	nodes := s.reviewAlerts()
	taken.Warned, taken.Held = nodes.warned[taken.Alert], nodes.held[taken.Alert]
	s.record(taken)
}

func (s *step) cancelAlert(id string) event.AlertTaken {
	a := s.latest(id)
	if !a.isOpen() {
		return event.AlertTaken{Alert: id, State: event.AlertRefused, Reason: fmt.Sprintf("no alert %q is in force", id)}
	}
	s.endAlert(a, event.AlertCancelled)
	return event.AlertTaken{Alert: a.ID, Identifier: a.Message.Identifier, Event: a.Name(s.policy), State: event.AlertCancelled}
}

func (s *step) takeAlert(by string, m *event.AlertMessage) event.AlertTaken {
	a := &Alert{ID: m.IDOf(m.AlertName), Message: m, By: by, TakenAt: s.now, Taken: s.wall}
	if m.Sent.Sub(s.wall) > clockSlack {
		a.Taken, a.ClockBehind = m.Sent, true
	}
	taken := event.AlertTaken{Alert: a.ID, Identifier: m.Identifier, Event: a.Name(s.policy)}

	// One that seemed expired may come again, once the clock has been set.
	known := s.alerts.get(a.ID)
	if known != nil && known.Message != nil && known.End != event.AlertExpired {
		taken.State, taken.Reason = event.AlertDuplicate, "the gateway has had this message before"
		return taken
	}
	if known != nil && known.Message == nil {
		a.End, a.EndSent, a.Next = known.End, known.EndSent, known.Next
	}
	switch m.Type {
	case "Alert": // it replaces nothing, whatever it cites
	case "Update":
		s.supersede(a)
	case "Cancel":
		s.cancelCited(m)
		a.End = event.AlertNoted
	default:
		a.End = event.AlertNoted
	}
	if a.isOpen() && s.hasRunOut(a) {
		a.End = event.AlertExpired
	}
	if a.isOpen() && !s.hasRoomForAlert(m) {
		taken.State, taken.Reason = event.AlertRefused, "too many alerts are in force: cancel some, or poll a feed for a smaller area"
		s.raiseAlarm("alerts_full", "An alert was refused and warned nobody: "+taken.Reason+".", time.Hour)
		return taken
	}
	s.keepAlert(a)
	taken.State, taken.Reason = a.Standing(s.policy, s.now)
	if a.End == event.AlertExpired {
		taken.Reason += fmt.Sprintf(", and the gateway's clock says %s. If the clock is wrong, set it and send the alert again", alertTime(s.policy, s.wall))
	}
	return taken
}

// supersede ends what an Update cites. It does so even if the Update has itself
// been overtaken, since the later message need not cite them all.
func (s *step) supersede(update *Alert) {
	m := update.Message
	for _, old := range s.cited(m) {
		if len(update.Message.Infos) == 0 && old.isOpen() && old.Message != nil {
			same := *m
			same.Infos = old.Message.Infos
			update.Message, update.hazardsBy = &same, nil
		}
		switch {
		case old.isOpen():
			s.endAlert(old, event.AlertReplaced)
			old.Next = update.ID
		case update.isOpen() && old.End == event.AlertCancelled && old.EndSent.After(m.Sent):
			update.End, update.EndSent = event.AlertCancelled, old.EndSent
		}
	}
}

// cancelCited ends what a Cancel cites, and its Updates from before the Cancel.
// One of the same moment stays: that is how a warning is lifted for part of its area.
func (s *step) cancelCited(m *event.AlertMessage) {
	for _, old := range s.cited(m) {
		if last := s.latest(old.Next); last.isOpen() && last.Message.Sent.Before(m.Sent) {
			old = last
		}
		if old.isOpen() {
			s.endAlert(old, event.AlertCancelled)
			old.EndSent = m.Sent
		}
	}
}

// cited returns the alerts that a message refers to. For one that has not come it
// adds a row, which the caller must end.
func (s *step) cited(m *event.AlertMessage) (alerts []*Alert) {
	for _, name := range m.References {
		if name == m.AlertName {
			continue
		}
		id := m.IDOf(name)
		if s.alerts.get(id) == nil {
			s.alerts.put(id, &Alert{ID: id, TakenAt: s.now, Taken: s.wall})
		}
		alerts = append(alerts, s.alerts.get(id))
	}
	return alerts
}

func (s *step) endAlert(a *Alert, how event.AlertState) {
	s.alerts.edit(a.ID).End = how
	if a.Message != nil {
		s.tellTwin()
		s.record(event.AlertEnded{Alert: a.ID, Event: a.Name(s.policy), State: how})
		a.dropAreas()
	}
}

// dropAreas works on a copy, since the message is also the input's.
func (a *Alert) dropAreas() {
	m := *a.Message
	m.References, m.Infos = nil, slices.Clone(m.Infos)
	for i := range m.Infos {
		m.Infos[i].Areas, m.Infos[i].Instruction = nil, ""
	}
	a.Message, a.hazards, a.hazardsBy = &m, nil, nil
}

func (s *step) hasRoomForAlert(m *event.AlertMessage) bool {
	open, vertices := s.alerts.where((*Alert).isOpen), m.Vertices()
	for _, a := range open {
		vertices += a.Message.Vertices()
	}
	return len(open) < maxOpenAlerts && vertices <= maxAlertVertices
}

// keepAlert stores an alert, and forgets the oldest of those that have ended.
func (s *step) keepAlert(a *Alert) {
	if excess := s.alerts.len() + 1 - maxAlerts; excess > 0 {
		ended := s.alerts.where(func(old *Alert) bool { return !old.isOpen() })
		slices.SortStableFunc(ended, func(x, y *Alert) int { return cmp.Compare(x.TakenAt, y.TakenAt) })
		for _, old := range ended[:excess] {
			s.alerts.delete(old.ID)
		}
	}
	if !a.isOpen() {
		a.dropAreas()
	}
	s.alerts.put(a.ID, a)
}
