package review

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxRows bounds each list in an AfterAction.
const maxRows = 2000

// gatewayTypes are the lines that bear on every incident that is open at the time.
var gatewayTypes = []string{"system", "alarm", "clock_jumped", "policy_applied", "rule_failed", "recovered", audit.TypeGap}

// callerTypes are the lines that name a caller and not their incident.
var callerTypes = []string{"rx", "sos_911_triggered", "sos_911_no_response", "sos_blocked", "sos_turned_away", "undecryptable", "trigger_fired", "tx", "delivery", "abandoned"}

// An AfterAction is the account of one incident. Its times are in the town's zone.
type AfterAction struct {
	Number int    `json:"number"`
	Town   string `json:"town"`
	Zone   string `json:"timezone"`

	Called     time.Time  `json:"called"`
	Caller     hal.NodeID `json:"caller"`
	CallerName string     `json:"caller_name"`
	Where      string     `json:"where"`                // as known when it was routed
	LastWhere  string     `json:"last_where,omitempty"` // if it was placed better later

	Routings  []Routing           `json:"routings"`
	Pages     []*Page             `json:"pages"`
	Responses []Response          `json:"responses"`
	Closed    *report.Closed      `json:"closed"` // null while it is open
	Intervals Intervals[Interval] `json:"intervals"`

	Timeline []Entry `json:"timeline"`
	Omitted  int     `json:"omitted"` // rows past the limit of a list
	LogEnd   uint64  `json:"log_end"` // the last line that was read
}

// A Routing is the decision on one kind of help.
type Routing struct {
	Time     time.Time `json:"time"`
	Kind     string    `json:"kind"`
	Words    string    `json:"words"`
	Severity int       `json:"severity"`
	Routes   []string  `json:"routes"`
	Rules    []string  `json:"rules"` // file:line
	Revision string    `json:"revision"`
	Paged    string    `json:"paged"`
}

// A Response is a responder's step: accepted, enroute or onscene.
type Response struct {
	Time      time.Time `json:"time"`
	Responder string    `json:"responder"`
	Progress  string    `json:"progress"`
	Kinds     []string  `json:"kinds,omitempty"` // that they were the first to accept
}

// findCall reads a log only as far as the end of an incident.
func findCall(s *scan, number int) (*call, error) {
	t := newTracker(func(incident int, _ *call) bool { return incident == number })
	for l := range s.from(1) {
		if t.see(l); t.calls[number] != nil && t.calls[number].closed {
			break
		}
	}
	if s.err == nil && t.calls[number] == nil && s.start > 1 {
		return nil, api.Errorf(http.StatusNotFound, "the log has no incident #%d: it may be older than the policy's retention keeps", number)
	}
	if s.err == nil && t.calls[number] == nil {
		return nil, api.Errorf(http.StatusNotFound, "the log has no incident #%d", number)
	}
	return t.calls[number], s.err
}

// An author writes an AfterAction from the lines that concern it.
type author struct {
	AfterAction
	narrator
	policy  *policy.Policy // that routed the call
	mention string         // what the bytes of a line about the incident hold
	input   line
	pages   map[event.MessageID]*Page
}

// review writes up an incident. policyAt gives the policy of a revision, so that
// responders have the names that they had then.
func review(s *scan, number int, town policy.Town, policyAt func(revision string) *policy.Policy) (AfterAction, error) {
	c, err := findCall(s, number)
	if err != nil {
		return AfterAction{}, err
	}
	a := &author{narrator: narrator{zone: town.Zone}, mention: `"incident":` + strconv.Itoa(number), pages: map[event.MessageID]*Page{}}
	a.AfterAction = AfterAction{
		Number: number, Town: town.Name, Zone: town.Zone.String(), Called: c.time.In(town.Zone), Intervals: c.intervals(),
		Routings: []Routing{}, Pages: []*Page{}, Responses: []Response{}, Timeline: []Entry{}, LogEnd: s.end,
	}
	for l := range s.from(c.seq) {
		if l.lineType() == "sos_dispatch" && a.concerns(l) {
			a.introduce(decode[event.Dispatched](l), policyAt(l.revision()))
			break
		}
	}
	for l := range s.from(c.seq) {
		if l.lineType() == audit.TypeInput {
			a.input = l
		} else if a.concerns(l) {
			a.take(l)
		}
	}
	return a.AfterAction, s.err
}

func (a *author) introduce(first event.Dispatched, p *policy.Policy) {
	a.policy, a.Caller, a.CallerName = p, first.Sender, caller(first.Who)
	a.Where = a.place(first.GPS)
	a.nodes, a.labels = map[hal.NodeID]string{a.Caller: a.CallerName}, map[string]string{}
	if p != nil {
		for _, r := range p.Responders {
			a.nodes[r.Node], a.labels[r.Label] = r.Name, r.Name
		}
	}
}

func (a *author) place(g event.GPS) string {
	if a.policy == nil || g.Lat == nil || g.Lon == nil || g.Uncertainty == 0 {
		return where(g)
	}
	name, _, _ := a.policy.Near(geo.Point{Lat: *g.Lat, Lon: *g.Lon}, geo.Meters(g.Uncertainty))
	return where(g) + aside(", near %s", name)
}

func (a *author) concerns(l line) bool {
	if l.has(a.mention+",") || l.has(a.mention+"}") {
		return true
	}
	if a.Closed != nil {
		return false
	}
	if slices.Contains(callerTypes, l.lineType()) && !l.has(`"incident":`) {
		return l.has(`"sender":"`+a.Caller.String()) || l.has(`"to":"`+a.Caller.String())
	}
	return slices.Contains(gatewayTypes, l.lineType())
}

func (a *author) take(l line) {
	e := a.entry(l)
	switch e.Type {
	case "triage_exchange", "plugin_call":
		return // other lines say the same
	case "sos_dispatch":
		r := decode[event.Dispatched](l)
		addRow(a, &a.Routings, Routing{e.Time, r.Kind, r.Context, r.Severity, r.Routes, r.Rules, l.revision(), a.responders(r.Paged)})
	case "responded":
		r := decode[event.Responded](l)
		addRow(a, &a.Responses, Response{e.Time, a.responder(r.Responder), r.Progress, r.Kinds})
	case "located":
		a.LastWhere = a.place(decode[event.Located](l).GPS)
	case "incident_closed":
		r := decode[event.Closed](l)
		a.Closed = &report.Closed{Time: e.Time, By: a.responder(r.Responder), Reason: r.Reason}
	case "tx", "delivery", "abandoned":
		a.followPage(l, e.Time)
	}
	addRow(a, &a.Timeline, e)
}

func addRow[T any](a *author, rows *[]T, row T) bool {
	if len(*rows) == maxRows {
		a.Omitted++
		return false
	}
	*rows = append(*rows, row)
	return true
}
