package bridge

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxNamed bounds the incidents that one record of a loss names.
const maxNamed = 1000

// losses gathers dropped notices, so that many share one record.
type losses struct {
	unrecorded []event.Undelivered
	pressing   bool // one of them was more than routine
	total      int
}

func (l *losses) add(n *Notice, reason event.DropReason, detail string) {
	l.total++
	l.pressing = l.pressing || n.Urgency > Routine
	i := slices.IndexFunc(l.unrecorded, func(d event.Undelivered) bool { return d.Reason == reason && len(d.Incidents) < maxNamed })
	if i < 0 {
		i, l.unrecorded = len(l.unrecorded), append(l.unrecorded, event.Undelivered{Reason: reason})
	}
	d := &l.unrecorded[i]
	d.Notices++
	d.Detail = detail
	if n.Incident != nil && !slices.Contains(d.Incidents, n.Incident.Number) {
		d.Incidents = append(d.Incidents, n.Incident.Number)
	}
}

func (l *losses) take(link string) []event.Undelivered {
	taken := l.unrecorded
	l.unrecorded, l.pressing = nil, false
	for i := range taken {
		taken[i].Link = link
	}
	return taken
}
