package review

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// replyPurposes are those of the texts that tell a caller that they were heard.
var replyPurposes = []event.Purpose{event.ForReceived, event.ForStatus, event.ForQuestion, event.ForTell}

// A call is the moments of one incident. They are in gateway time, which setting
// the clock does not disturb, and nil until they have come.
type call struct {
	seq  uint64    // of the input that began it
	time time.Time // on the wall clock
	at   event.Tick

	wantsReply bool
	replied    *event.Tick
	onAir      *event.Tick // a radio first sent a page
	onLAN      *event.Tick // the local network first did
	accepted   *event.Tick
	closed     bool
}

// A tracker follows calls through the log, from its first line.
type tracker struct {
	wanted func(incident int, c *call) bool
	calls  map[int]*call

	input   line                 // that led to the present line
	menus   map[hal.NodeID]*call // calls that are not yet incidents
	callers map[int]hal.NodeID   // of the open incidents
}

func newTracker(wanted func(incident int, c *call) bool) *tracker {
	return &tracker{wanted: wanted, calls: map[int]*call{}, menus: map[hal.NodeID]*call{}, callers: map[int]hal.NodeID{}}
}

func (t *tracker) see(l line) {
	switch l.lineType() {
	case audit.TypeInput:
		t.input = l
	case "sos_911_triggered":
		who := decode[event.Who](l)
		t.menus[who.Sender] = t.begin(who.Sender)
	case "sos_false_alarm":
		delete(t.menus, decode[event.Who](l).Sender)
	case "sos_dispatch":
		t.dispatched(decode[event.Dispatched](l))
	case "delivery":
		t.delivery(decode[event.Delivery](l))
	case "responded":
		r := decode[event.Responded](l)
		if c := t.calls[r.Incident]; c != nil && len(r.Kinds) > 0 {
			t.mark(&c.accepted)
		}
	case "incident_closed":
		t.closed(decode[event.Closed](l).Incident)
	}
}

// begin returns the call that a node's menu began, or else one that begins now.
func (t *tracker) begin(node hal.NodeID) *call {
	if c := t.menus[node]; c != nil {
		return c
	}
	return &call{seq: t.input.seq(), time: t.input.time(), at: t.input.tick()}
}

// mark keeps the first time that something happens.
func (t *tracker) mark(moment **event.Tick) {
	if *moment == nil {
		*moment = new(t.input.tick())
	}
}

func (t *tracker) dispatched(r event.Dispatched) {
	c := t.begin(r.Sender)
	delete(t.menus, r.Sender)
	if _, known := t.callers[r.Incident]; known {
		return
	}
	t.callers[r.Incident] = r.Sender
	c.wantsReply = r.Origin == "" || r.Origin == string(dispatch.ByMayday)
	if t.wanted(r.Incident, c) {
		t.calls[r.Incident] = c
	}
}

// delivery takes any news but failure to mean that a packet went out.
func (t *tracker) delivery(r event.Delivery) {
	c := t.calls[r.Incident]
	if r.Purpose == event.ForMenu {
		c = t.menus[r.To]
	}
	switch {
	case c == nil || c.closed || r.Stage == hal.Failed:
	case r.Purpose == event.ForMenu || slices.Contains(replyPurposes, r.Purpose):
		t.mark(&c.replied)
	case r.Purpose == event.ForPage && t.input.overLAN():
		t.mark(&c.onLAN)
	case r.Purpose == event.ForPage:
		t.mark(&c.onAir)
	}
}

// closed forgets a menu that was opened during the incident, lest it be taken
// for the start of the caller's next.
func (t *tracker) closed(incident int) {
	delete(t.menus, t.callers[incident])
	delete(t.callers, incident)
	if c := t.calls[incident]; c != nil {
		c.closed = true
	}
}

// paged is when a radio first sent a page. The local network's copy, which is
// always quick, counts only where no radio had sent one before it was accepted.
func (c *call) paged() *event.Tick {
	byRadio := c.onAir != nil && (c.accepted == nil || *c.onAir <= *c.accepted)
	if byRadio || c.onLAN == nil {
		return c.onAir
	}
	return c.onLAN
}

// An Outcome says what became of an interval.
type Outcome string

// The outcomes.
const (
	Measured      Outcome = "measured"
	Never         Outcome = "never"          // the incident was closed first, or its page was withdrawn
	Waiting       Outcome = "waiting"        // it is still open
	NotApplicable Outcome = "not_applicable" // nobody was owed a reply, or it was accepted before any page went
)

// An Interval is the time between two moments of a call.
type Interval struct {
	Outcome Outcome  `json:"outcome"`
	Seconds *float64 `json:"seconds"` // null unless measured
}

// Intervals are the three that are measured. docs/reports.md defines them.
type Intervals[T any] struct {
	CallToReply  T `json:"call_to_reply"`
	CallToPage   T `json:"call_to_page"`
	PageToAccept T `json:"page_to_accept"`
}

func (c *call) intervals() Intervals[Interval] {
	paged := c.paged()
	all := Intervals[Interval]{c.between(&c.at, c.replied), c.between(&c.at, paged), c.between(paged, c.accepted)}
	if !c.wantsReply {
		all.CallToReply = Interval{Outcome: NotApplicable}
	}
	if c.accepted != nil && (paged == nil || *paged > *c.accepted) {
		all.PageToAccept = Interval{Outcome: NotApplicable}
	}
	if c.accepted != nil && paged == nil {
		all.CallToPage = Interval{Outcome: Never} // accepting withdraws the page
	}
	return all
}

func (c *call) between(from, to *event.Tick) Interval {
	switch {
	case from != nil && to != nil:
		return Interval{Outcome: Measured, Seconds: new(float64(to.Sub(*from).Milliseconds()) / 1000)}
	case c.closed:
		return Interval{Outcome: Never}
	}
	return Interval{Outcome: Waiting}
}
