package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxAlertWarnings leaves room in the outbox for triggers and announcements.
// Nodes that find it full are warned at a later review.
const maxAlertWarnings = maxWarnings / 2

// Warned is the last that a node was told of an alert, through all its Updates.
type Warned struct {
	Alert string    `json:"alert"`
	Event string    `json:"event"`
	Gist  string    `json:"gist"` // empty if the node has yet to be told the latest
	Until time.Time `json:"until,omitzero"`
	Text  string    `json:"text"`
	Again bool      `json:"again,omitempty"` // an earlier text has gone out

	// These are set only where there is a twin.
	Delivered bool `json:"delivered,omitempty"` // the node's radio has confirmed our text
	ByTwin    bool `json:"by_twin,omitempty"`   // it has confirmed the twin's, so we have no text
}

// A tally counts nodes, by alert.
type tally struct{ warned, held map[string]int }

// A warningRound brings nodes up to date with the hazards that are in force.
type warningRound struct {
	*step
	tally
	hazards []*Hazard
	room    int  // in the outbox
	waited  bool // the twin has had its moment
}

func (s *step) newWarningRound() *warningRound {
	r := &warningRound{step: s, tally: tally{map[string]int{}, map[string]int{}}}
	for _, a := range s.alerts.where((*Alert).isOpen) {
		for _, h := range a.Hazards(s.policy) {
			if h.InForce(s.now) {
				r.hazards = append(r.hazards, h)
			}
		}
	}
	slices.SortStableFunc(r.hazards, func(x, y *Hazard) int { return y.Severity.Rank() - x.Severity.Rank() })
	r.room = maxAlertWarnings - len(s.outbox.where(func(m *event.Message) bool { return m.Purpose == event.ForWarning }))
	return r
}

func (s *step) alertsDue() { s.reviewAlerts() }

func (s *step) reviewAlerts() tally { return s.warnAll(false) }

// warnAll ends what has run out and looks at every node.
func (s *step) warnAll(waited bool) tally {
	if s.alerts.len() == 0 {
		return tally{}
	}
	for _, a := range s.alerts.where((*Alert).isOpen) {
		if s.hasRunOut(a) {
			s.endAlert(a, event.AlertExpired)
		}
	}
	r := s.newWarningRound()
	r.waited = waited
	for _, node := range s.nodes.where(func(n *Node) bool { return len(r.hazards) > 0 || len(n.Warned) > 0 }) {
		r.visit(node)
	}
	s.armAlerts()
	return r.tally
}

// alertFix warns a node that has moved into an alert.
func (s *step) alertFix(node *Node) {
	if s.timers.due.get(timer(timerAlert, 0, 0)) != nil {
		s.newWarningRound().visit(node)
	}
}

// armAlerts keeps the timer armed for as long as any alert is open.
func (s *step) armAlerts() {
	open := s.alerts.where((*Alert).isOpen)
	if len(open) == 0 {
		s.disarm(timer(timerAlert, 0, 0))
		return
	}
	next := s.now.Add(s.policy.Alerts.ReviewEvery)
	for _, a := range open {
		for _, h := range a.Hazards(s.policy) {
			for _, due := range []event.Tick{h.Starts, h.Ends} {
				if due > s.now {
					next = min(next, due)
				}
			}
		}
	}
	s.timers.set(timer(timerAlert, 0, 0), next)
}

func (r *warningRound) visit(node *Node) {
	over := r.hazardsOver(node)
	var kept []Warned
	for _, w := range node.Warned {
		if r.stillHolds(node, &w, over) {
			r.yieldToTwin(node, &w)
			kept = append(r.overtake(node, kept, &w), w)
		}
	}
	for _, h := range over {
		if reachable := !node.Virtual || node.Rooms > 0; reachable && !knows(kept, h, over) && !r.holdsForTwin(node, h) {
			kept = r.warnOf(node, h, kept)
		}
	}
	if !slices.Equal(kept, node.Warned) {
		r.nodes.edit(node.ID).Warned = kept
	}
}

// hazardsOver gives, for each alert, the gravest hazard that a node may be within.
func (r *warningRound) hazardsOver(node *Node) (over []*Hazard) {
	for _, h := range r.hazards {
		if !hasAlert(over, h.alert) && h.covers(node) {
			over = append(over, h)
		}
	}
	return over
}

func hasAlert(hazards []*Hazard, id string) bool {
	return slices.ContainsFunc(hazards, func(h *Hazard) bool { return h.alert == id })
}

// knows reports whether a hazard has nothing new for a node: it has had the same
// advice, for at least as long, from an alert that is still over it.
func knows(warned []Warned, h *Hazard, over []*Hazard) bool {
	return slices.ContainsFunc(warned, func(w Warned) bool {
		return w.Gist == h.gist() && !h.Expires.After(w.Until) && hasAlert(over, w.Alert)
	})
}

// stillHolds moves a warning on to the alert that now stands for it. If there is
// none, it takes the warning back.
func (r *warningRound) stillHolds(node *Node, w *Warned, over []*Hazard) bool {
	a := r.latest(w.Alert)
	if a != nil {
		w.Alert = a.ID
	}
	if hasAlert(over, w.Alert) {
		return true
	}
	if i := slices.IndexFunc(over, func(h *Hazard) bool { return h.gist() == w.Gist }); i >= 0 {
		w.Alert = over[i].alert
		return true
	}
	unsent := r.takeBack(node, *w)
	if a.isOpen() { // the node has left, and is not told the same again if it returns
		if unsent {
			w.Gist, w.Text = "", ""
		}
		return w.Again || w.Gist != ""
	}
	stillInDanger := slices.ContainsFunc(over, func(h *Hazard) bool { return h.Event == w.Event })
	cancelled := a != nil && a.End == event.AlertCancelled
	if cancelled && (w.Again || !unsent) && !stillInDanger && r.policy.Alerts.TellCancelled {
		return r.tellCancelled(node, w)
	}
	return false
}

// tellCancelled leaves a node to the twin that warned it, unless that has fallen
// silent. It reports whether to look again later.
func (r *warningRound) tellCancelled(node *Node, w *Warned) (later bool) {
	if w.ByTwin && !r.twinOwesCancel(node, w) {
		return false
	}
	if w.ByTwin && r.fitTwin() != nil {
		return true
	}
	r.postWarning(node, r.cancelledText(w.Event))
	return false
}

// takeBack withdraws a warning, and reports whether it had yet to go out.
func (r *warningRound) takeBack(node *Node, w Warned) (unsent bool) {
	queued := warningTo(node, w.Text)
	unsent = r.isQueued(func(m *event.Message) bool { return queued(m) && !m.Copy })
	r.room += len(r.outbox.where(queued))
	r.withdraw(queued)
	return unsent
}

func warningTo(node *Node, text string) func(*event.Message) bool {
	return func(m *event.Message) bool {
		return m.For == node.ID && m.Purpose == event.ForWarning && m.Text == text
	}
}

// overtake takes back, and removes from the list, the warning that w comes after.
func (r *warningRound) overtake(node *Node, warned []Warned, w *Warned) []Warned {
	return slices.DeleteFunc(warned, func(old Warned) bool {
		if old.Alert != w.Alert {
			return false
		}
		wentOut := old.Gist != "" && (old.Text == w.Text || !r.takeBack(node, old))
		w.Again = w.Again || old.Again || wentOut
		return true
	})
}

// warnOf queues a warning in place of the last one of the same alert. With no room
// in the outbox, it notes only whether the node has heard of the alert.
func (r *warningRound) warnOf(node *Node, h *Hazard, warned []Warned) []Warned {
	w := Warned{Alert: h.alert, Event: h.Event}
	warned = r.overtake(node, warned, &w)
	if _, delivered := r.twinWarned(node, h.alert, h.gist()); delivered {
		w.Gist, w.Until, w.ByTwin = h.gist(), h.Expires, true
	} else if r.room > 0 {
		w.Gist, w.Until, w.Text = h.gist(), h.Expires, r.warningText(h)
		r.withdraw(warningTo(node, r.cancelledText(h.Event))) // it would now be false
		r.postWarning(node, w.Text)
		r.warned[h.alert]++
		r.tellTwin()
	}
	if w.Gist == "" && !w.Again {
		return warned
	}
	return append(warned, w)
}

func (r *warningRound) postWarning(node *Node, text string) {
	r.room--
	r.post(&event.Message{Purpose: event.ForWarning, Priority: event.Warning, Yields: true, For: node.ID, Text: text})
}
