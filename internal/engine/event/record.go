package event

import "github.com/tocsin-mesh/tocsin/internal/hal"

// A Record is one line of the audit log: something that dispatch saw or decided.
// No record has a field named type, ts, seq, revision or hash; the log adds those.
type Record interface{ recordType() string }

// TypeOf is the name under which a record is logged.
func TypeOf(r Record) string { return r.recordType() }

func (PolicyApplied) recordType() string { return "policy_applied" }

// Ignored is a text that was not acted on.
type Ignored struct {
	Who
	Message string `json:"message"`
	Reason  string `json:"reason"` // duplicate, unauthorized or locked_out
}

// TurnedAway is a call for help that got no incident of its own, because too many were open.
type TurnedAway struct {
	Who
	Message string `json:"message"`
	GPS
	Incident int `json:"incident,omitempty"` // the overflow, which pages for it
}

func (TurnedAway) recordType() string { return "sos_turned_away" }

// Blocked is a call for help from a node that is locked out.
type Blocked struct {
	Who
	Message string `json:"message"`
	GPS
}

// Unreadable is a direct packet that could not be decrypted.
type Unreadable struct {
	Who
}

// Repeated is a call that joined the caller's open incident and paged nobody new.
type Repeated struct {
	Who
	Context  string `json:"context"`
	Incident int    `json:"incident"`
}

// Safe is a caller's !safe on an incident.
type Safe struct {
	Who
	Context  string   `json:"context"`
	Incident int      `json:"incident"`
	Told     []string `json:"told"`
}

// Escalated is a further round of pages.
type Escalated struct {
	Incident int      `json:"incident"`
	Kind     string   `json:"kind"`
	Reason   string   `json:"reason"` // unaccepted, delivery_failed, located, severity or assigned
	Rules    []string `json:"rules"`  // file:line of each escalate block or route; none for the round to everyone
	Paged    []string `json:"paged"`
	Channel  bool     `json:"channel,omitempty"` // nobody could be reached directly
}

// Responded is a responder's step toward an incident.
type Responded struct {
	Incident  int      `json:"incident"`
	Responder string   `json:"responder"`
	Progress  string   `json:"progress"`        // accepted, enroute or onscene
	Kinds     []string `json:"kinds,omitempty"` // those that nobody had accepted before
}

// Told is a responder's !tell.
type Told struct {
	Incident  int    `json:"incident"`
	Responder string `json:"responder"`
	Message   string `json:"message"`
}

// Located is a better position for an incident.
type Located struct {
	Incident int `json:"incident"`
	GPS
	Source string `json:"source"`
}

// Closed ends an incident.
type Closed struct {
	Incident  int    `json:"incident"`
	Responder string `json:"responder"`
	Reason    string `json:"reason,omitempty"`
}

// Transmitted is a packet handed to a radio.
type Transmitted struct {
	Message  MessageID  `json:"message_id"`
	To       hal.NodeID `json:"to"`
	Purpose  Purpose    `json:"purpose"`
	Text     string     `json:"text,omitempty"`
	Try      int        `json:"try"`
	Class    string     `json:"class,omitempty"`
	With     MessageID  `json:"with,omitempty"` // the message in whose packet it rides
	Incident int        `json:"incident,omitempty"`
}

// Delivery is news of a packet.
type Delivery struct {
	Message  MessageID   `json:"message_id"`
	To       hal.NodeID  `json:"to"`
	Purpose  Purpose     `json:"purpose"`
	Stage    hal.Stage   `json:"stage"`
	Failure  hal.Failure `json:"failure,omitempty"`
	Detail   string      `json:"detail,omitempty"`
	Incident int         `json:"incident,omitempty"`
}

// Abandoned is a message that left the outbox undelivered.
type Abandoned struct {
	Message  MessageID  `json:"message_id"`
	To       hal.NodeID `json:"to"`
	Purpose  Purpose    `json:"purpose"`
	Reason   string     `json:"reason"` // attempts, expired, replaced or withdrawn
	Class    string     `json:"class,omitempty"`
	Incident int        `json:"incident,omitempty"`
}

// KeySeen is a node's public key, when it is new or differs from the one we hold.
type KeySeen struct {
	Who
	Key     hal.Key `json:"key"`
	Outcome string  `json:"outcome"` // pinned, replaced or refused
}

// RuleFailed is a rule that was passed over at run time.
type RuleFailed struct {
	Rule   string `json:"rule"`
	Source string `json:"source"`
	Cause  string `json:"cause"`
}

// Duty is a responder's !onduty or !offduty.
type Duty struct {
	Responder string `json:"responder"`
	On        bool   `json:"on_duty"`
}

// Fired is a trigger that went off.
type Fired struct {
	Trigger string `json:"trigger"`
	Rule    string `json:"rule"` // file:line
	Who
	GPS
	Value      *float64 `json:"value,omitempty"`
	Recipients int      `json:"recipients"`
}

// ClockJumped is a wall clock that was set. Timers are not affected.
type ClockJumped struct {
	Seconds int64 `json:"seconds"`
}

// Alarm is raised or cleared.
type Alarm struct {
	Alarm   string `json:"alarm"`
	Detail  string `json:"detail,omitempty"`
	Cleared bool   `json:"cleared,omitempty"`
}

func (Ignored) recordType() string     { return "ignored" }
func (Blocked) recordType() string     { return "sos_blocked" }
func (Unreadable) recordType() string  { return "undecryptable" }
func (Repeated) recordType() string    { return "sos_repeated" }
func (Safe) recordType() string        { return "sos_safe" }
func (Escalated) recordType() string   { return "escalated" }
func (Responded) recordType() string   { return "responded" }
func (Told) recordType() string        { return "told" }
func (Located) recordType() string     { return "located" }
func (Closed) recordType() string      { return "incident_closed" }
func (Transmitted) recordType() string { return "tx" }
func (Delivery) recordType() string    { return "delivery" }
func (Abandoned) recordType() string   { return "abandoned" }
func (KeySeen) recordType() string     { return "key" }
func (RuleFailed) recordType() string  { return "rule_failed" }
func (Duty) recordType() string        { return "duty" }
func (Fired) recordType() string       { return "trigger_fired" }
func (ClockJumped) recordType() string { return "clock_jumped" }
func (Alarm) recordType() string       { return "alarm" }
