package bridge

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

const (
	// alarmPrefix, with a link's name, stands once it has been down for a while.
	alarmPrefix   = "bridge:"
	maxCauseBytes = 300
)

// describe makes an error fit to show, as it may quote the other end.
func describe(err error) string {
	if err == nil {
		return ""
	}
	return radiotext.Cut(radiotext.Clean(err.Error()), maxCauseBytes)
}

// A health is what is known of a link's other end.
type health struct {
	known    bool
	reviewed bool   // the carrier has had a while to say that it is down
	reported string // why the carrier says that it is down
	failure  string // why the last try failed
	since    event.Tick
	alarm    string // the cause when the alarm was raised, which is not rewritten for each new one

	failures      int
	lastDelivered time.Time
}

func (h *health) cause() string { return cmp.Or(h.reported, h.failure) }

func (h *health) set(field *string, err error, now event.Tick) {
	if h.cause() == "" {
		h.since = now
	}
	*field, h.known = describe(err), true
}

// opened forgets how an earlier carrier fared, but for a failure to open.
func (h *health) opened(err error, now event.Tick) {
	if h.set(&h.failure, err, now); err == nil {
		h.known, h.reported = false, ""
	}
}

func (h *health) failed(err error, now event.Tick) {
	h.failures++
	h.set(&h.failure, err, now)
}

func (h *health) delivered(at time.Time) { h.known, h.failure, h.lastDelivered = true, "", at }

// review raises or clears the alarm, and reports whether the loop should look.
func (h *health) review(after time.Duration, now event.Tick) bool {
	was, first := h.alarm, !h.reviewed
	if h.reviewed = true; h.cause() == "" {
		h.alarm = ""
	} else if h.alarm == "" && now.Sub(h.since) >= after {
		h.alarm = h.cause()
	}
	return first || h.alarm != was
}

// Troubles returns the inputs that bring the state's alarms into line with the links.
func (h *Hub) Troubles(v report.View) (troubles []event.Trouble) {
	standing := map[string]bool{}
	for alarm := range v.State.Alarms() {
		if name, ok := strings.CutPrefix(alarm.Name, alarmPrefix); ok {
			if standing[name] = true; v.Policy.Bridge(name) == nil {
				troubles = append(troubles, event.Trouble{Alarm: alarm.Name})
			}
		}
	}
	for _, l := range h.links {
		l.mu.Lock()
		cause, up := l.health.alarm, l.seemsUp()
		l.mu.Unlock()
		switch {
		case up && standing[l.name]:
			troubles = append(troubles, event.Trouble{Alarm: alarmPrefix + l.name})
		case !up && cause != "" && !standing[l.name]:
			detail := fmt.Sprintf("The link %s is down: %s. Pages are not affected, and notices wait in its outbox.", l.name, strings.TrimSuffix(cause, "."))
			troubles = append(troubles, event.Trouble{Alarm: alarmPrefix + l.name, Detail: detail})
		}
	}
	return troubles
}

// seemsUp gives a link that has nothing to try the benefit of the doubt. It needs l.mu.
func (l *link) seemsUp() bool {
	return l.health.cause() == "" && (l.health.known || (l.health.reviewed && l.outbox.len() == 0))
}

// Health reports on each link of the live policy.
func (h *Hub) Health(v report.View, running bool) []report.Bridge {
	reports := []report.Bridge{}
	for _, block := range v.Policy.Bridges {
		r := report.Bridge{Name: block.Label, Type: block.Type, State: report.BridgeStopped}
		for _, l := range h.links {
			if l.name == r.Name && l.linkType == r.Type {
				l.report(&r, v, running)
			}
		}
		reports = append(reports, r)
	}
	return reports
}

func (l *link) report(r *report.Bridge, v report.View, running bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r.Waiting, r.OldestSeconds = l.outbox.len(), int(l.outbox.oldest(v.Now).Seconds())
	r.Delivered, r.Failures, r.Dropped = l.pace.delivered, l.health.failures, l.outbox.losses.total
	r.LastDelivered = l.health.lastDelivered.In(v.Policy.Town.Zone)
	switch {
	case !running:
	case l.health.cause() != "":
		r.State, r.Detail, r.DownSeconds = report.BridgeDown, l.health.cause(), int(v.Now.Sub(l.health.since).Seconds())
	case l.health.known:
		r.State = report.BridgeUp
	default:
		r.State = report.BridgeUntried
	}
}
