package dispatch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Hazard is one info block of an alert, as a policy reads it.
type Hazard struct {
	*event.AlertInfo
	Starts, Ends event.Tick
	Until        time.Time // Ends, by the sender's clock
	Withheld     string    // why it warns nobody, if it does not

	alert      string
	fences     []*geo.Area
	outlines   [][][]geo.Point
	digest     string // see gist
	everywhere bool   // an area with no shape has one of the township's geocodes
	nearby     bool   // an area with a shape has one
}

// Hazards are an alert's info blocks in the township's language, gravest first.
func (a *Alert) Hazards(p *policy.Policy) []*Hazard {
	if a.hazardsBy == p || a.Message == nil {
		return a.hazards
	}
	var offered []string
	for _, info := range a.Message.Infos {
		offered = append(offered, info.Language)
	}
	language := p.Alerts.Language(offered)
	a.hazards, a.hazardsBy = nil, p
	for i := range a.Message.Infos {
		if info := &a.Message.Infos[i]; strings.EqualFold(info.Language, language) {
			a.hazards = append(a.hazards, a.hazard(&p.Alerts, info))
		}
	}
	slices.SortStableFunc(a.hazards, func(x, y *Hazard) int { return y.Severity.Rank() - x.Severity.Rank() })
	return a.hazards
}

func (a *Alert) hazard(rules *policy.Alerts, info *event.AlertInfo) *Hazard {
	tick := func(t time.Time) event.Tick { return a.TakenAt.Add(min(max(t.Sub(a.Taken), 0), rules.Longest)) }
	h := &Hazard{AlertInfo: info, alert: a.ID, Until: info.Expires, Starts: a.TakenAt}
	if info.Effective.Sub(a.Message.Sent) > clockSlack { // else a slow clock would delay what is meant for now
		h.Starts = tick(info.Effective)
	}
	if h.Until.IsZero() {
		h.Until = cmp.Or(info.Effective, a.Message.Sent).Add(rules.AssumeFor)
	}
	h.Ends = tick(h.Until)
	for _, area := range info.Areas {
		fences := fencesOf(area)
		ours := slices.ContainsFunc(area.Geocodes, rules.IsOurs)
		h.fences = append(h.fences, fences...)
		h.everywhere = h.everywhere || (ours && len(fences) == 0)
		h.nearby = h.nearby || ours
	}
	h.Withheld = h.whyWithheld(rules, a.Message)
	return h
}

func fencesOf(area event.AlertArea) (fences []*geo.Area) {
	for _, ring := range area.Polygons {
		if fence, err := geo.NewArea([]geo.Polygon{{ring}}); err == nil { // the parser has refused the others
			fences = append(fences, fence)
		}
	}
	for _, circle := range area.Circles {
		fences = append(fences, geo.Circle(circle.Point, circle.Radius))
	}
	return fences
}

func (h *Hazard) whyWithheld(rules *policy.Alerts, m *event.AlertMessage) string {
	switch {
	case !m.Actual():
		return fmt.Sprintf("its status is %s, and only Actual alerts go out", m.Status)
	case m.Scope != "Public":
		return fmt.Sprintf("its scope is %s, and only Public alerts go out", m.Scope)
	case h.Urgency == "Past" || slices.Contains(h.Responses, "AllClear"):
		return "it says that the danger has passed"
	case h.Severity.Rank() < rules.LeastSeverity.Rank():
		return fmt.Sprintf("its severity is %s, and the policy's alerts.least_severity is %s", h.Severity, rules.LeastSeverity)
	case len(h.fences) > 0 || h.everywhere:
		return ""
	}
	var codes []string
	for _, area := range h.Areas {
		codes = append(codes, area.Geocodes...)
	}
	if len(codes) == 0 {
		return "it has no polygon, circle or geocode"
	}
	const shown = 8
	if len(codes) > shown {
		codes = append(codes[:shown], "…")
	}
	return fmt.Sprintf("it has no polygon or circle, and the policy's alerts.geocodes lists none of its geocodes (%s)", strings.Join(codes, ", "))
}

// InForce reports whether the hazard warns those within it at a time.
func (h *Hazard) InForce(now event.Tick) bool {
	return h.Withheld == "" && h.Starts <= now && now < h.Ends
}

// Outlines gives the rings of each of the hazard's fences, for drawing.
func (h *Hazard) Outlines() [][][]geo.Point {
	const maxPoints = 400
	for _, fence := range h.fences[len(h.outlines):] {
		h.outlines = append(h.outlines, fence.Outline(maxPoints))
	}
	return h.outlines
}

// covers reports whether a node may be within the hazard. One with no position
// may be anywhere in the township.
func (h *Hazard) covers(node *Node) bool {
	if h.everywhere || node.Fix == nil {
		return h.nearby
	}
	return slices.ContainsFunc(h.fences, func(fence *geo.Area) bool {
		return fence.Locate(node.Fix.Point, node.Fix.radius()) != geo.Outside
	})
}

// Name is what an alert is about, such as "Tornado Warning".
func (a *Alert) Name(p *policy.Policy) string {
	if hazards := a.Hazards(p); len(hazards) > 0 {
		return hazards[0].Event
	}
	return a.Message.Type
}

// Until is when an alert's last hazard ends, by the sender's clock.
func (a *Alert) Until(p *policy.Policy) (last time.Time) {
	for _, h := range a.Hazards(p) {
		if h.Until.After(last) {
			last = h.Until
		}
	}
	return last
}

// Standing says where an alert stands, and why if it warns nobody.
func (a *Alert) Standing(p *policy.Policy, now event.Tick) (state event.AlertState, reason string) {
	switch a.End {
	case event.AlertExpired:
		return a.End, "it expired at " + alertTime(p, a.Until(p))
	case event.AlertReplaced:
		return a.End, "a later Update has replaced it"
	case event.AlertCancelled:
		return a.End, "it has been cancelled"
	case event.AlertNoted:
		return a.End, ""
	}
	state = event.AlertWithheld
	for _, h := range a.Hazards(p) {
		switch {
		case h.InForce(now):
			return event.AlertActive, ""
		case h.Withheld == "" && now < h.Starts:
			state, reason = event.AlertPending, "it takes effect at "+alertTime(p, h.Effective)
		default:
			reason = cmp.Or(reason, h.Withheld)
		}
	}
	return state, cmp.Or(reason, "it has no info block that is in force")
}

// hasRunOut goes by gateway time, so that a jump of the wall clock ends nothing.
// It asks the wall clock too where gateway time is known to have missed some.
func (s *step) hasRunOut(a *Alert) bool {
	hazards := a.Hazards(s.policy)
	if len(hazards) == 0 {
		return s.now >= a.TakenAt.Add(s.policy.Alerts.AssumeFor)
	}
	missedSome := a.ClockBehind || a.TakenAt < s.counters.OutageEnd
	if missedSome && !s.wall.Before(a.Until(s.policy)) {
		return true
	}
	return !slices.ContainsFunc(hazards, func(h *Hazard) bool { return s.now < h.Ends })
}

func alertTime(p *policy.Policy, t time.Time) string {
	return t.In(p.Town.Zone).Format("2006-01-02 15:04 MST")
}
