// Package policy compiles a township's HCL into an immutable Policy, and answers
// the questions that dispatch asks of it. It reads files only through an fs.FS
// that it is given, and never looks at a clock.
package policy

import (
	"fmt"
	"slices"
	"time"
	_ "time/tzdata" // an appliance may have no zone files of its own

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Policy is a compiled revision. Nothing changes it after Compile, so it is
// safe to share.
type Policy struct {
	Revision   Hash
	Town       Town
	Responders []*Responder // in the order written
	Routes     []*Route     // in the order tried
	Kinds      []Kind
	Fences     []*Fence
	Triggers   []*Trigger
	Tests      []*Test
	Plugins    []*Plugin
	Peers      []*Peer
	Bridges    []*Bridge

	Dispatch Dispatch
	Delivery Delivery
	Position Position
	Replies  Replies
	Lockout  Lockout
	Menu     Menu
	LAN      LAN
	Links    Links
	Airtime  Airtime
	Advice   Advice
	Devices  Devices
	TDMA     TDMA
	Media    Media
	Peering  Peering
	Threats  Threats
	Alerts   Alerts
	Drills   Drills

	Retention Retention

	plainCAP  *Bridge
	byLabel   map[string]*Responder
	byClient  map[string]*Responder
	byNode    map[hal.NodeID]*Responder
	routesFor map[Kind][]*Route
	grants    map[string]Grants // by the route's label
	commands  []*Command
	scripts   map[Kind]*Script
	messages  map[Message]*template

	fenceIndex *geo.Index
	gazetteers []gazetteer
	roles      map[string][]*Responder
}

// A Kind is a kind of emergency: "fire", "ems", or one of the township's own.
type Kind string

// A Town names the township and its time zone.
type Town struct {
	Name string
	Zone *time.Location
}

// A Responder is a radio that can be paged.
type Responder struct {
	Label string
	Name  string
	Node  hal.NodeID
	Key   hal.Key // zero when it is to be pinned at first sight
	Roles []string
	// Client is their name on the local network, and in the console.
	Client string
	Peer   *Peer // set if this stands for another gateway

	station *geo.Point // where they are taken to be without a fix
	shifts  []shift    // none for always on duty
}

// Responder finds a responder by label, or returns nil.
func (p *Policy) Responder(label string) *Responder { return p.byLabel[label] }

// ResponderAt finds the responder who has a node, or returns nil.
func (p *Policy) ResponderAt(node hal.NodeID) *Responder { return p.byNode[node] }

// NodeOfClient is the node that a client of the local network counts as: its
// responder's, or else one made from its name.
func (p *Policy) NodeOfClient(name string) hal.NodeID {
	if r := p.byClient[name]; r != nil {
		return r.Node
	}
	return hal.VirtualNode(name)
}

// Names reports whether the policy names a node, as a responder or in a trigger.
func (p *Policy) Names(node hal.NodeID) bool {
	return p.byNode[node] != nil || slices.ContainsFunc(p.Triggers, func(t *Trigger) bool { return slices.Contains(t.Nodes, node) })
}

// A Source is the place where a rule is written.
type Source struct {
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

func (s Source) String() string { return fmt.Sprintf("%s:%d", s.File, s.Line) }

// A Rule names a route or a trigger, and where it is written. The last-resort
// route is written nowhere.
type Rule struct {
	Label string `json:"label"`
	Source
}

func (r Rule) String() string {
	if r.File == "" {
		return r.Label
	}
	return fmt.Sprintf("%s (%s)", r.Label, r.Source)
}

// Dispatch holds the timers of an incident. Like the other settings, its
// fields are explained in policies/defaults/settings.hcl.
type Dispatch struct {
	EscalateAfter time.Duration
	RepeatEvery   time.Duration
	RepageAfter   time.Duration
	UpdateEvery   time.Duration
	PromptTimeout time.Duration
	ClosedGrace   time.Duration
	DutyFor       time.Duration
	MaxOpen       int
	PageChannel   bool
}

// Delivery says how hard the gateway tries with one packet.
type Delivery struct {
	Attempts   int
	RetryAfter time.Duration
	Deadline   time.Duration
}

// Position says which fixes are good enough to send a responder to.
type Position struct {
	GoodWithin   geo.Meters
	GoodFor      time.Duration
	StaleAfter   time.Duration
	Moved        geo.Meters
	RequestEvery time.Duration
}

// Replies limits the airtime spent on what is not an emergency.
type Replies struct {
	PerMinute  int
	QueueDepth int
	Expire     time.Duration
	HintEvery  time.Duration
	RetryHint  time.Duration
}

// LAN says how the local network joins in.
type LAN struct {
	Room       string // where incidents from the radio show; "" for nowhere
	MaydayKind Kind
}

// Lockout says what !spam does.
type Lockout struct {
	Duration         time.Duration
	AllowEmergencies bool
}
