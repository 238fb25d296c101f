package sdk

import "time"

// A Hook is a kind of call from the gateway to a plugin.
type Hook string

// The hooks.
const (
	HookTriage      Hook = "triage"      // a caller's turn in an open incident
	HookChat        Hook = "chat"        // a direct message that is no emergency
	HookCommand     Hook = "command"     // one of the plugin's own !commands
	HookIncident    Hook = "incident"    // an incident was opened, accepted or closed
	HookObservation Hook = "observation" // a sensor reported
	HookMedia       Hook = "media"       // a photo or a clip is to be transformed or described
	HookTimer       Hook = "timer"       // at the start, and then at the plugin's interval
	HookTrigger     Hook = "trigger"     // a trigger in the policy calls the plugin
	HookFuse        Hook = "fuse"        // the observations that stand have changed, or aged
	HookFeed        Hook = "feed"        // a notice from the plugin's outbox, or a poll
)

// A Request is one call. The gateway may add fields in later releases. Every
// text in it but Prompt may have been written by anyone: treat it as data.
type Request struct {
	Hook Hook      `json:"hook"`
	Time time.Time `json:"time"` // in the town's zone
	Town string    `json:"town,omitempty"`

	// From is the node that the call is about. Timer and media have none.
	From *Node `json:"from,omitempty"`
	// Name is the command without its "!", the trigger's label, or what became of
	// the incident: "opened", "accepted" or "closed".
	Name string `json:"name,omitempty"`
	// Text is what was written: after the command, in the chat, in the trigger's
	// call block or by a detection sensor. For triage, see Incident.History.
	Text string `json:"text,omitempty"`
	// History is the chat so far, without Text.
	History []Entry `json:"history,omitempty"`

	Incident *Incident          `json:"incident,omitempty"`
	Readings map[string]float64 `json:"readings,omitempty"` // of an observation, by Meshtastic's names
	Media    *Media             `json:"media,omitempty"`
	// Observations are, for fuse, all that the gateway holds, calls among them.
	Observations []Observation `json:"observations,omitempty"`
	Feed         *Feed         `json:"feed,omitempty"`

	// Prompt is the township's own instructions, for triage and chat.
	Prompt string `json:"prompt,omitempty"`
	// Kinds are the kinds of emergency that a triage answer may suggest.
	Kinds []string `json:"kinds,omitempty"`
	// ReplyBytes is the longest Reply that will be sent; 0 if none will be.
	ReplyBytes int `json:"reply_bytes,omitempty"`
}

// A Node is a radio on the mesh.
type Node struct {
	ID        string    `json:"id"` // like "!aabbccdd"
	Name      string    `json:"name"`
	Responder bool      `json:"responder,omitempty"` // its text came encrypted with a responder's key
	Position  *Position `json:"position,omitempty"`
}

// A Position is a place with its quality. What is unknown is nil.
type Position struct {
	Lat         float64  `json:"lat"`
	Lon         float64  `json:"lon"`
	Uncertainty *float64 `json:"uncertainty_m,omitempty"`
	AgeSeconds  *int     `json:"age_seconds,omitempty"`
}

// An Incident is one caller's emergency. The caller is the Request's From.
type Incident struct {
	Number   int       `json:"number"`
	Kinds    []string  `json:"kinds"`
	Severity int       `json:"severity"` // 1 to 5
	Opened   time.Time `json:"opened"`
	Position *Position `json:"position,omitempty"`
	Paged    []string  `json:"paged,omitempty"`    // responders' names
	Accepted []string  `json:"accepted,omitempty"` // those of them who have
	// History is its first 2 and last 10 entries. In a triage turn the caller's
	// latest text is among them.
	History []Entry `json:"history,omitempty"`
}

// An Entry is one line of a conversation.
type Entry struct {
	From string `json:"from"` // "caller", "gateway" or "responder"
	Text string `json:"text"`
}

// Media is a photo or a clip. A plugin answers a Type that is not its own with an
// empty Response.
type Media struct {
	Type string `json:"type"` // like "image/jpeg"
	Data []byte `json:"data"`
	// MaxBytes is the size that the result should fit, if there is one.
	MaxBytes int `json:"max_bytes,omitempty"`
	// Crop asks for only a part of a photo.
	Crop *Region `json:"crop,omitempty"`
	// PreviewBytes asks for a Preview of at most this size.
	PreviewBytes int `json:"preview_bytes,omitempty"`

	// Preview is a tiny copy of a result, of the same Type.
	Preview []byte `json:"preview,omitempty"`
	// Width and Height are a resulting photo's, in pixels.
	Width  int `json:"width,omitempty"`
	Height int `json:"height,omitempty"`
}

// A Region is a part of a photo as it is seen upright, in shares of its width
// and height from 0 to 1, measured from the top left corner.
type Region struct {
	Left   float64 `json:"left"`
	Top    float64 `json:"top"`
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
}

// A Response is what a plugin proposes. The gateway takes only the actions that
// the policy allows the plugin, and none can lower, cancel or close an incident.
type Response struct {
	Reply    string   `json:"reply,omitempty"`    // to the sender: triage, chat and command
	Facts    []Fact   `json:"facts,omitempty"`    // for the incident's responders
	Severity int      `json:"severity,omitempty"` // 1 to 5; only a rise counts
	Suggest  []string `json:"suggest,omitempty"`  // further kinds of help for the incident
	Menu     bool     `json:"menu,omitempty"`     // show the sender the !911 menu: chat and command
	Send     []Text   `json:"send,omitempty"`     // texts to anyone
	Alert    string   `json:"alert,omitempty"`    // an alarm for whoever runs the gateway
	Media    *Media   `json:"media,omitempty"`    // the result of a media call

	// Observations are for the gateway to hold as evidence: up to 100, from any hook but fuse.
	Observations []Observation `json:"observations,omitempty"`
	// Threats answer fuse, and replace all that the plugin has named before.
	Threats []Threat `json:"threats,omitempty"`
	// Fed answers a feed call.
	Fed *Fed `json:"fed,omitempty"`
}

// A Fact is something that a responder should know, like "people": "2".
type Fact struct {
	Label string `json:"label"`
	Value string `json:"value"`
}

// A Text is a message to a node id, to "responder.LABEL" or to "role.NAME".
type Text struct {
	To   string `json:"to"`
	Text string `json:"text"`
}

// An Action names a field of Response that needs the policy's leave.
type Action string

// The actions.
const (
	ActionReply    Action = "reply"
	ActionFacts    Action = "facts"
	ActionSeverity Action = "severity"
	ActionSuggest  Action = "suggest"
	ActionMenu     Action = "menu"
	ActionSend     Action = "send"
	ActionAlert    Action = "alert"

	ActionObservations Action = "observations"
	ActionThreats      Action = "threats"
)
