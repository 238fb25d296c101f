// Package event is the vocabulary that the parts of the engine share: the
// inputs that go into dispatch, and the records and messages that come out. All
// of it is stored as JSON, so field names are part of the stored format.
package event

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Tick is gateway time: how long this gateway has been running, with the
// outages that could be measured. It never jumps and never goes back, so every
// timer is set in it. The wall clock serves only for display and for conditions.
type Tick time.Duration

// Add returns the tick that is d later.
func (t Tick) Add(d time.Duration) Tick { return t + Tick(d) }

// Sub returns the time from u to t.
func (t Tick) Sub(u Tick) time.Duration { return time.Duration(t - u) }

// An Input is one thing that happened, and when. At most one of its pointers is
// set; with none, all that happened is that time passed.
type Input struct {
	Time  time.Time `json:"time"` // the wall clock, which may be wrong
	At    Tick      `json:"at_ns"`
	Radio string    `json:"radio,omitempty"`

	Start        *Start         `json:"start,omitempty"`
	Stop         *Stop          `json:"stop,omitempty"`
	Policy       *PolicyApplied `json:"policy,omitempty"`
	Trouble      *Trouble       `json:"trouble,omitempty"`
	Order        *Order         `json:"order,omitempty"`
	LAN          *LAN           `json:"lan,omitempty"`
	PluginState  *PluginState   `json:"plugin_state,omitempty"`
	PluginResult *PluginResult  `json:"plugin_result,omitempty"`
	Field        *Field         `json:"field,omitempty"`
	Media        *Media         `json:"media,omitempty"`
	SIMS         *SIMS          `json:"sims,omitempty"`
	Remote       *Remote        `json:"remote,omitempty"`
	Alert        *Alert         `json:"alert,omitempty"`
	Observation  *Observation   `json:"observation,omitempty"`
	Peer         *Peer          `json:"peer,omitempty"`
	Undelivered  *Undelivered   `json:"undelivered,omitempty"`
	Upkeep       *Upkeep        `json:"upkeep,omitempty"`
	Spooled      *Spooled       `json:"spooled,omitempty"`
	Sending      *Sending       `json:"sending,omitempty"`

	Connected     *hal.Connected     `json:"connected,omitempty"`
	Disconnected  *hal.Disconnected  `json:"disconnected,omitempty"`
	Text          *hal.Text          `json:"text,omitempty"`
	Undecryptable *hal.Undecryptable `json:"undecryptable,omitempty"`
	Position      *hal.Position      `json:"position,omitempty"`
	NodeInfo      *hal.NodeInfo      `json:"node_info,omitempty"`
	Battery       *hal.Battery       `json:"battery,omitempty"`
	Sensors       *hal.Sensors       `json:"sensors,omitempty"`
	Detection     *hal.Detection     `json:"detection,omitempty"`
	Receipt       *hal.Receipt       `json:"receipt,omitempty"`
	Load          *hal.Load          `json:"load,omitempty"`
	Neighbors     *hal.Neighbors     `json:"neighbors,omitempty"`
	Route         *hal.Route         `json:"route,omitempty"`
}

// FromRadio wraps a radio's event. The caller adds the times.
func FromRadio(radio string, e hal.Event) Input {
	in := Input{Radio: radio}
	switch e := e.(type) {
	case hal.Connected:
		in.Connected = &e
	case hal.Disconnected:
		in.Disconnected = &e
	case hal.Text:
		in.Text = &e
	case hal.Undecryptable:
		in.Undecryptable = &e
	case hal.Position:
		in.Position = &e
	case hal.NodeInfo:
		in.NodeInfo = &e
	case hal.Battery:
		in.Battery = &e
	case hal.Sensors:
		in.Sensors = &e
	case hal.Detection:
		in.Detection = &e
	case hal.Receipt:
		in.Receipt = &e
	case hal.Load:
		in.Load = &e
	case hal.Neighbors:
		in.Neighbors = &e
	case hal.Route:
		in.Route = &e
	}
	return in
}

// Start is the first input of every run.
type Start struct {
	Revision string   `json:"revision"`
	Radios   []string `json:"radios,omitempty"`
	// OutageUnknown is set when the gateway may have been off for longer than
	// At shows, which leaves the age of every stored position in doubt.
	OutageUnknown bool `json:"outage_unknown,omitempty"`
	// Rehearsal is set in a dry-run or a policy's test, where neighbours are taken to be in reach.
	Rehearsal bool `json:"rehearsal,omitempty"`
}

// Stop is the last input of a run that ends in good order.
type Stop struct{}

// PolicyApplied is the first input under a new revision. It is a Record too.
type PolicyApplied struct {
	Revision string  `json:"to"`
	Previous string  `json:"from,omitempty"`
	By       string  `json:"by"`
	Reason   string  `json:"reason"`
	Rollback bool    `json:"rollback,omitempty"`
	DryRun   *DryRun `json:"dry_run,omitempty"`
}

// A DryRun is what was known of a revision when it was applied.
type DryRun struct {
	Tests     int `json:"tests_passed"`
	Days      int `json:"days"` // of history replayed
	Events    int `json:"events"`
	Incidents int `json:"incidents"`
	Changed   int `json:"changed"`
	Flagged   int `json:"flagged"`
}

// Trouble raises or clears an alarm about something that dispatch cannot see,
// such as the disk.
type Trouble struct {
	Alarm  string `json:"alarm"`
	Detail string `json:"detail,omitempty"` // empty to clear
}

// AlarmDisk stands while the store cannot be written.
const AlarmDisk = "disk"

// Spooled follows the packets that a command had taken from a radio while the gateway was stopped.
type Spooled struct {
	Packets int    `json:"packets"`
	Last    string `json:"last"` // the spool's ID for it
}

// Sending says that one part of a message is being handed to a radio.
type Sending struct {
	Message MessageID `json:"message"`
	Part    int       `json:"part,omitempty"`
}
