// Package replay runs logs and tests through the same code as live dispatch,
// with nothing sent and nothing stored.
package replay

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// MaxChanges is how many changed incidents a Report lists. It counts them all.
const MaxChanges = 10_000

// A Report says what a new policy would have done differently. Its JSON is public.
type Report struct {
	Town string `json:"town"`
	Old  string `json:"old"` // the revisions compared
	New  string `json:"new"`
	Log  Log    `json:"log"`

	Events    int `json:"events"`
	Incidents int `json:"incidents"`
	Changed   int `json:"changed"` // incidents whose outcome differs, each once
	Flagged   int `json:"flagged"` // those of them in which someone is reached later or not at all

	// Changes are in order of time. Past MaxChanges, flagged ones are kept first.
	Changes  []Change      `json:"changes"`
	Load     []Tally       `json:"load"`     // the incidents for which each responder is paged
	Triggers []Tally       `json:"triggers"` // the times that each trigger fires
	Plugins  []PluginTally `json:"plugins"`  // under the new policy
	Messages Tally         `json:"messages"` // the texts sent
	// Airtime is by traffic class. It is empty for a call history, which has no packets.
	Airtime []ClassAirtime `json:"airtime"`
	// Unknown says in sentences what this dry-run assumes or cannot know.
	Unknown []string `json:"unknown"`

	// For drawing a map.
	Fences    []Outline   `json:"-"`
	Unchanged []geo.Point `json:"-"` // where some of the unchanged incidents were
}

// Log describes what was replayed.
type Log struct {
	Name   string    `json:"name"`
	Format string    `json:"format"`         // tocsin, operator or csv
	First  time.Time `json:"first,omitzero"` // of the events counted, in the town's zone
	Last   time.Time `json:"last,omitzero"`
	// Notes say in sentences how the file was read: the columns that were
	// guessed, the kinds that were not mapped.
	Notes    []string  `json:"notes"`
	Bad      int       `json:"bad_lines"`
	BadLines []BadLine `json:"bad_line_details"` // the first of them
}

// A BadLine is a line of a log that could not be used.
type BadLine struct {
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// A Tally is one count under both policies.
type Tally struct {
	Label string `json:"label,omitempty"`
	Name  string `json:"name,omitempty"` // for people, where it differs from the label
	Old   int    `json:"old"`
	New   int    `json:"new"`
}

// A PluginTally says how a plugin's calls were answered.
type PluginTally struct {
	Label    string `json:"label"`
	Calls    int    `json:"calls"`
	Reused   int    `json:"reused"`   // from the log
	Run      int    `json:"run"`      // by the plugin itself
	Failed   int    `json:"failed"`   // of those run
	Differed int    `json:"differed"` // of those run, from the answer in the log
}

// A Change is one incident whose outcome differs.
type Change struct {
	Line     int        `json:"line"` // of the log, where the incident began
	Time     time.Time  `json:"time"`
	Kind     string     `json:"kind"`
	Caller   string     `json:"caller,omitempty"`
	Words    string     `json:"words,omitempty"`
	Position *geo.Point `json:"position"`

	Old *Outcome `json:"old"` // null if that policy opens no incident
	New *Outcome `json:"new"`

	Gained []string `json:"gained"` // responders who are paged only under the new policy
	Lost   []string `json:"lost"`   // and only under the old
	// Flags say in sentences who is reached later or not at all, the worst first.
	Flags []string `json:"flags"`
	// Unknown says what the log cannot tell of this incident under the new policy.
	Unknown string `json:"unknown,omitempty"`
}

// An Outcome is what one policy does with an incident.
type Outcome struct {
	Rules []policy.Rule `json:"rules"` // the routes responsible
	Page  []string      `json:"page"`  // responders paged at once
	Then  []Round       `json:"then"`  // and later
}

// A Round is one escalation.
type Round struct {
	Seconds  int      `json:"after_seconds"` // since the call
	Page     []string `json:"page,omitempty"`
	Everyone bool     `json:"everyone,omitempty"`
	// Planned marks a round that comes only if nobody has accepted by then, in
	// a log that does not say whether anyone did.
	Planned bool `json:"planned,omitempty"`
}

// An Outline is a fence, simplified for drawing.
type Outline struct {
	Label    string
	Rings    [][]geo.Point // outer rings and holes alike; fill by the even-odd rule
	Old, New bool          // which policies have it in this shape
}
