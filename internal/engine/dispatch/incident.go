package dispatch

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Incident is one caller's emergency, from the first page until a responder
// closes it.
type Incident struct {
	Number     int        `json:"number"`
	Caller     hal.NodeID `json:"caller"`
	CallerName string     `json:"caller_name"`
	FirstName  string     `json:"first_name"` // the caller's at the start, which rooms go by
	Opened     time.Time  `json:"opened"`
	OpenedAt   event.Tick `json:"opened_at_ns"`

	Role

	Needs []*Need `json:"needs"` // in the order called; never empty
	Pages []*Page `json:"pages,omitempty"`
	// Broadcast is set once a page has gone to the channel.
	Broadcast bool `json:"broadcast,omitempty"`

	Fix        *Fix `json:"fix,omitempty"`
	Moves      int  `json:"moves,omitempty"` // changes of Fix that responders should hear of
	HadGoodFix bool `json:"had_good_fix,omitempty"`

	Safe bool `json:"safe,omitempty"` // the caller's last word was !safe
	// Unattended is set while only triggers or a dispatcher have called. Nobody may be there to read a text.
	Unattended bool     `json:"unattended,omitempty"`
	Triage     *Triage  `json:"triage,omitempty"`
	Advice     Advice   `json:"advice,omitzero"`
	History    []Entry  `json:"history,omitempty"`
	Closure    *Closure `json:"closure,omitempty"`

	Peers     []string `json:"peers,omitempty"`      // the other gateways that have the same call
	PeerMoves int      `json:"peer_moves,omitempty"` // how many of Moves came from them
	Twin      Pairing  `json:"twin,omitzero"`
}

// A Need is one kind of help within an incident. Each escalates until someone
// accepts it, so a medic's !ack does not silence the page for the fire.
type Need struct {
	Kind       policy.Kind   `json:"kind"`
	Words      string        `json:"words,omitempty"`
	NoResponse bool          `json:"no_response,omitempty"`
	Since      event.Tick    `json:"since_ns"`
	Time       time.Time     `json:"time"`
	Origin     Origin        `json:"origin,omitempty"`
	Severity   int           `json:"severity"`
	Rules      []policy.Rule `json:"rules"`
	Uncertain  bool          `json:"uncertain,omitempty"` // some who were paged may be the wrong ones for the place

	Ladder []policy.Step `json:"ladder,omitempty"` // the escalations still to come
	Paged  []string      `json:"paged,omitempty"`  // responders' labels
	Shown  []string      `json:"shown,omitempty"`  // those whose page has gone to a radio
	Round  []string      `json:"round,omitempty"`  // those paged last, less the ones that failed

	// With peers: the call that it was last paged for, and all that it answers.
	Call  event.Mark   `json:"call,omitempty"`
	Calls []event.Mark `json:"calls,omitempty"`
	// Floor is the severity that a neighbour gave it.
	Floor int `json:"floor,omitempty"`

	AcceptedBy string     `json:"accepted_by,omitempty"`
	AcceptedAt event.Tick `json:"accepted_at_ns,omitempty"`
}

// An Origin says who made a call, if the caller did not text it.
type Origin string

// The origins.
const (
	ByTrigger    Origin = "trigger"
	ByAdvice     Origin = "advice"
	ByMayday     Origin = "mayday"
	ByDispatcher Origin = "dispatcher"
)

// Waiting reports whether nobody has accepted the need.
func (n *Need) Waiting() bool { return n.AcceptedBy == "" }

// A Page is one responder's part in an incident.
type Page struct {
	Responder string     `json:"responder"`
	Name      string     `json:"name"`
	Node      hal.NodeID `json:"node"`
	Stage     hal.Stage  `json:"stage,omitempty"`    // the furthest that the page has gone; empty while queued
	Failure   string     `json:"failure,omitempty"`  // why the latest try failed
	Shown     bool       `json:"shown,omitempty"`    // some page has gone to a radio
	OnLAN     bool       `json:"on_lan,omitempty"`   // the latest page was delivered over the local network
	Abridged  bool       `json:"abridged,omitempty"` // a digest left out the caller's words
	Progress  Progress   `json:"progress,omitempty"`
	Due       event.Tick `json:"due_ns,omitempty"` // by when a neighbour must have taken it up

	// How much the responder has been told, and when more may follow.
	ToldEntry  int        `json:"told_entry,omitempty"`
	ToldMoves  int        `json:"told_moves,omitempty"`
	ToldAdvice int        `json:"told_advice,omitempty"`
	NextUpdate event.Tick `json:"next_update_ns,omitempty"`
}

// Progress is how far a responder has got. It is empty before !ack.
type Progress string

// The steps of Progress.
const (
	Accepted Progress = "accepted"
	Enroute  Progress = "enroute"
	Onscene  Progress = "onscene"
)

func (p Progress) before(q Progress) bool {
	order := []Progress{"", Accepted, Enroute, Onscene}
	return slices.Index(order, p) < slices.Index(order, q)
}

// A Closure says who ended an incident.
type Closure struct {
	Time   time.Time  `json:"time"`
	At     event.Tick `json:"at_ns"`
	By     string     `json:"by"`
	Name   string     `json:"name,omitempty"`
	Reason string     `json:"reason,omitempty"`
}

// Waiting reports whether any need has not been accepted.
func (inc *Incident) Waiting() bool { return slices.ContainsFunc(inc.Needs, (*Need).Waiting) }

func (inc *Incident) waitingNeeds() []*Need {
	return slices.DeleteFunc(slices.Clone(inc.Needs), func(n *Need) bool { return !n.Waiting() })
}

// Need returns the incident's need of a kind, which it must have.
func (inc *Incident) Need(kind policy.Kind) *Need { return inc.Needs[inc.needIndex(kind)] }

func (inc *Incident) needIndex(kind policy.Kind) int {
	return slices.IndexFunc(inc.Needs, func(n *Need) bool { return n.Kind == kind })
}

// page returns a responder's page, or nil.
func (inc *Incident) page(label string) *Page {
	for _, p := range inc.Pages {
		if p.Responder == label {
			return p
		}
	}
	return nil
}

func (inc *Incident) pageAt(node hal.NodeID) *Page {
	for _, p := range inc.Pages {
		if p.Node == node {
			return p
		}
	}
	return nil
}

// involve returns a responder's page, adding one if need be.
func (inc *Incident) involve(r *policy.Responder) *Page {
	page := inc.page(r.Label)
	if page == nil {
		page = &Page{Responder: r.Label}
		inc.Pages = append(inc.Pages, page)
	}
	if r.Peer == nil {
		page.Name, page.Node = r.Name, r.Node
	} else if page.Progress == "" || r != r.Peer.Responder { // who answered is more telling than their township
		page.Name = r.Name
	}
	return page
}

// asks returns the needs that wait for an answer from a responder.
func (inc *Incident) asks(label string) []*Need {
	var needs []*Need
	for _, n := range inc.Needs {
		if n.Waiting() && slices.Contains(n.Paged, label) {
			needs = append(needs, n)
		}
	}
	return needs
}

// follows reports whether a responder should hear how the incident goes on:
// they have accepted it, or have been sent a page that still stands.
func (inc *Incident) follows(p *Page) bool {
	return p.Progress != "" || (p.Shown && len(inc.asks(p.Responder)) > 0)
}

func with(list []string, label string) []string {
	if slices.Contains(list, label) {
		return list
	}
	return append(list, label)
}

func without(list []string, label string) []string {
	return slices.DeleteFunc(list, func(l string) bool { return l == label })
}
