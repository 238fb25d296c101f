package event

import (
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A PluginCall is dispatch's wish to have a plugin called. It is a Record, which
// the engine acts on once it is saved.
type PluginCall struct {
	// Call numbers the calls whose answers dispatch waits for. It is 0 for the rest.
	Call     int        `json:"call,omitempty"`
	Plugin   string     `json:"plugin"` // its label in the policy
	Hook     sdk.Hook   `json:"hook"`
	Node     hal.NodeID `json:"node,omitempty"`
	Incident int        `json:"incident,omitempty"`

	Name      string             `json:"name,omitempty"` // for the media hook, the item's id
	Text      string             `json:"text,omitempty"`
	Readings  map[string]float64 `json:"readings,omitempty"`
	Responder bool               `json:"responder,omitempty"`
	// ReplyBytes is the room for a reply; 0 if none is wanted.
	ReplyBytes int `json:"reply_bytes,omitempty"`
}

func (PluginCall) recordType() string { return "plugin_call" }

// A PluginResult is how a call ended, or what a plugin's timer proposes.
type PluginResult struct {
	PluginCall
	Response sdk.Response `json:"response,omitzero"`
	Error    string       `json:"error,omitempty"`
	// HTTP is what the call fetched, so that a dry-run can do without the server.
	HTTP []Exchange `json:"http,omitempty"`
}

// An Exchange is one HTTP request of a plugin's and its answer. It has no secret in it.
type Exchange struct {
	Method string `json:"method"`
	URL    string `json:"url"`
	Status int    `json:"status,omitempty"`
	Body   []byte `json:"body,omitempty"` // of the answer
	Error  string `json:"error,omitempty"`
}

// A PluginState says whether a plugin can take calls.
type PluginState struct {
	Plugin    string          `json:"plugin"`
	Condition PluginCondition `json:"condition"`
	Detail    string          `json:"detail,omitempty"` // why it is not running
	SHA256    string          `json:"sha256,omitempty"` // of its module
	Manifest  *sdk.Manifest   `json:"manifest,omitempty"`
}

// A PluginCondition is a stage in a plugin's life.
type PluginCondition string

// The conditions.
const (
	PluginStarting   PluginCondition = "starting"
	PluginRunning    PluginCondition = "running"
	PluginRestarting PluginCondition = "restarting" // after a fault
	PluginOff        PluginCondition = "off"        // until the next start or apply
)

// Advised is a Record of what was made of a plugin's result.
type Advised struct {
	Plugin   string       `json:"plugin"`
	Hook     sdk.Hook     `json:"hook"`
	Incident int          `json:"incident,omitempty"`
	Taken    []sdk.Action `json:"taken,omitempty"`
	Refused  []string     `json:"refused,omitempty"` // each an action, a colon and why
	Error    string       `json:"error,omitempty"`   // why there was no advice at all
}

// PluginChanged is a Record of a plugin starting, failing or being switched off.
type PluginChanged struct {
	Plugin    string          `json:"plugin"`
	Condition PluginCondition `json:"condition"`
	Detail    string          `json:"detail,omitempty"`
}

func (Advised) recordType() string       { return "plugin_advice" }
func (PluginChanged) recordType() string { return "plugin" }
