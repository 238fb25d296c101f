package bridge

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// told is what a link's other end has been, or will be, told of a subject that must be closed one day.
type told struct {
	Topic  feed.Topic `json:"topic"`
	Stage  string     `json:"stage,omitempty"` // an incident's status and kinds
	Digest uint64     `json:"digest,omitempty"`
	Last   Ref        `json:"last,omitzero"` // that could not be replaced
}

// A glance is the part of a node whose change is worth a notice.
type glance struct {
	fix     *dispatch.Fix
	battery int
	name    string
}

func (l *link) remember(subject string, t told) {
	if old, known := l.told[subject]; !known || old != t {
		l.told[subject] = t
		l.rows[l.row(rowTold, subject)], _ = json.Marshal(t) // strings and numbers cannot fail
	}
}

func (l *link) forget(subject string) {
	if _, known := l.told[subject]; known {
		delete(l.told, subject)
		l.rows[l.row(rowTold, subject)] = nil
	}
}

// noticeChanges looks only at the rows that have changed, so its cost does not grow with the state.
func (l *link) noticeChanges(v report.View) {
	if l.block.Sends(feed.Incidents) {
		for _, number := range v.State.ChangedIncidents() {
			if inc := v.State.Recent(number); inc != nil {
				l.noticeIncident(v, inc)
			} else {
				l.forget(incidentSubject(number)) // it is archived
			}
		}
	}
	if l.block.Sends(feed.Responders) || l.block.Sends(feed.Nodes) {
		for _, id := range v.State.ChangedNodes() {
			if node := v.State.Node(id); node != nil {
				l.noticeNode(v, node)
			} else {
				delete(l.glances, nodeSubject(id))
			}
		}
	}
}

// noticeIncident follows an incident to its close once it has gone, even if it would no longer be taken.
func (l *link) noticeIncident(v report.View, inc *dispatch.Incident) {
	old, known := l.told[incidentSubject(inc.Number)]
	if !known && !l.block.Takes(inc.Kinds(), inc.Severity(), v.State.Whereabouts(v.Policy, inc)) {
		return
	}
	n := l.incidentNotice(v, inc)
	now := told{Topic: feed.Incidents, Stage: fmt.Sprint(n.Incident.Status, n.Incident.Kinds), Digest: digest(*n.Incident), Last: old.Last}
	switch {
	case inc.Closure != nil && old.Stage != now.Stage:
		n = n.as(feed.Closed, Important)
	case inc.Closure != nil || old == now:
		return
	case !known:
		n = n.as(feed.Opened, Urgent)
	case old.Stage != now.Stage && inc.Waiting():
		n = n.as(feed.Progressed, Urgent) // it needs another kind of help
	case old.Stage != now.Stage:
		n = n.as(feed.Progressed, Important)
	}
	if n = l.stamp(n); !n.Replaceable {
		now.Last = Ref{n.ID, n.Time}
	}
	l.remember(n.Subject, now)
	l.post(n, false)
}

// digest leaves out the time of the fix, which is worked out from two clocks and so wavers.
func digest(inc feed.Incident) uint64 {
	if inc.Position != nil {
		inc.Position = new(*inc.Position)
		inc.Position.Time = time.Time{}
	}
	hash := fnv.New64a()
	_ = json.NewEncoder(hash).Encode(inc) // what fails here fails when it is stored too, and is recorded there
	return hash.Sum64()
}

func (l *link) noticeNode(v report.View, node *dispatch.Node) {
	n, sent := nodeNotice(v, l.block, node)
	if !sent {
		return
	}
	now := glance{fix: node.Fix, name: n.Node.Name}
	if node.Battery != nil {
		now.battery = *node.Battery
	}
	if old, known := l.glances[n.Subject]; !known || old != now {
		l.glances[n.Subject] = now
		l.post(n, true)
	}
}

// catchUp tells the other end what a start or a new policy has changed for it.
func (l *link) catchUp(v report.View, fences []Notice) {
	l.fences = fences
	current := map[string]bool{}
	if l.block.Sends(feed.Incidents) {
		for inc := range v.State.Incidents() {
			l.noticeIncident(v, inc)
		}
		for inc := range v.State.JustClosed() {
			current[incidentSubject(inc.Number)] = true
		}
	}
	for _, n := range l.present(v) {
		if current[n.Subject] = true; n.Topic == feed.Incidents {
			continue
		}
		if n.Topic != feed.Nodes && n.Topic != feed.Statuses {
			l.remember(n.Subject, told{Topic: n.Topic})
		}
		l.post(n, true)
	}
	for _, subject := range slices.Sorted(maps.Keys(l.told)) {
		if !current[subject] {
			l.withdraw(l.told[subject].Topic, subject)
		}
	}
}

// withdraw says that a subject is over. An incident is only forgotten, since it may not be.
func (l *link) withdraw(topic feed.Topic, subject string) {
	l.forget(subject)
	n := update(topic, subject, Important).as(feed.Closed, Important)
	switch _, name, _ := strings.Cut(subject, "/"); topic {
	case feed.Responders:
		n.Node = &feed.Node{ID: name}
	case feed.Fences:
		n.Fence = &feed.Fence{Label: name}
	case feed.Threats:
		n.Threat = &feed.Threat{ID: name}
	default:
		return
	}
	if l.block.Sends(topic) {
		l.post(n, false)
	}
}

func (l *link) refresh(v report.View) {
	for _, n := range l.present(v) {
		if n.Urgency = Routine; !l.isWaiting(n.Subject) {
			l.post(n, true)
		}
	}
}

// present has a notice on each subject that is not over.
func (l *link) present(v report.View) (notices []Notice) {
	if l.block.Sends(feed.Incidents) {
		for inc := range v.State.Incidents() {
			if _, known := l.told[incidentSubject(inc.Number)]; known {
				notices = append(notices, l.incidentNotice(v, inc))
			}
		}
	}
	if l.block.Sends(feed.Responders) || l.block.Sends(feed.Nodes) {
		for node := range v.State.Nodes() {
			if n, sent := nodeNotice(v, l.block, node); sent {
				notices = append(notices, n)
			}
		}
	}
	if l.block.Sends(feed.Threats) {
		for threat := range v.State.Threats() {
			notices = append(notices, threatNotice(threat, l.block))
		}
	}
	if l.block.Sends(feed.Fences) {
		notices = append(notices, l.fences...)
	}
	if l.block.Sends(feed.Statuses) {
		notices = append(notices, statusNotice(v))
	}
	return notices
}
