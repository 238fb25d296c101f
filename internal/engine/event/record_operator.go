package event

import "github.com/tocsin-mesh/tocsin/internal/hal"

// The records in this file keep the type names and fields of The Operator's
// log, so that tools written for it can read ours.

// Who names the node that a record is about.
type Who struct {
	Sender hal.NodeID `json:"sender"`
	Phone  string     `json:"phone"` // its long name, else its short name, else its id
}

// GPS is a position, null when unknown.
type GPS struct {
	Lat         *float64 `json:"gps_lat"`
	Lon         *float64 `json:"gps_lon"`
	Uncertainty float64  `json:"gps_uncertainty_m,omitempty"`
	AgeSeconds  *int     `json:"gps_age_seconds,omitempty"`
}

// Received is a text that came in.
type Received struct {
	Who
	Message   string `json:"message"`
	Direct    bool   `json:"direct"`
	Channel   uint8  `json:"channel"`
	Encrypted bool   `json:"pki"`
	Tapback   bool   `json:"tapback,omitempty"`
	LAN       bool   `json:"lan,omitempty"` // it came over the local network
}

// Dropped is a routine reply that was not sent.
type Dropped struct {
	Who
	Message string `json:"message"` // the text that went unanswered
	Reason  string `json:"reason"`  // rate_limit or queue_full
}

// Dispatched is a routing decision.
type Dispatched struct {
	Who
	Trigger string `json:"trigger"`
	Context string `json:"context"`
	GPS
	RoutedTo  string   `json:"routed_to"` // node ids, or ALL_RESPONDERS
	Incident  int      `json:"incident"`
	Kind      string   `json:"kind"`
	Routes    []string `json:"routes"`
	Paged     []string `json:"paged"`
	Rules     []string `json:"rules"` // where the routes are written: file:line
	Severity  int      `json:"severity"`
	Uncertain bool     `json:"uncertain,omitempty"` // a route was taken that only may match
	Origin    string   `json:"origin,omitempty"`    // trigger, advice, mayday or dispatcher; else the caller
}

// MenuOpened is a !911, or a direct text with emergency words.
type MenuOpened struct {
	Who
	GPS
	Context string `json:"context"`
}

// MenuSilence is a menu that was not answered in time.
type MenuSilence struct {
	Who
	GPS
}

// FalseAlarm is a menu that the caller dismissed.
type FalseAlarm struct {
	Who
	Method string `json:"method"` // 911_menu or safe
}

// TriageExchange is a caller's text and the gateway's answer.
type TriageExchange struct {
	Sender   hal.NodeID `json:"sender"`
	Trigger  string     `json:"session_trigger"`
	Citizen  string     `json:"citizen"`
	Operator string     `json:"operator"`
	Incident int        `json:"incident"`
}

// GeneralExchange is a direct text that was no emergency, and the answer if any.
type GeneralExchange struct {
	Sender   hal.NodeID `json:"sender"`
	Citizen  string     `json:"citizen"`
	Operator string     `json:"operator"`
}

// TriageClosed ends a triage session. The incident may stay open.
type TriageClosed struct {
	Reason string `json:"reason"` // safe, timeout, restricted or closed
	Who
	Trigger string `json:"trigger"`
	Context string `json:"context"`
	GPS
	DispatchedTo    *string `json:"dispatched_to"` // null for everyone
	StartedAt       string  `json:"started_at"`
	ExchangeCount   int     `json:"exchange_count"`
	DurationSeconds int     `json:"duration_seconds"`
	Incident        int     `json:"incident"`
}

// Restricted is a lockout.
type Restricted struct {
	Who
	DurationMinutes int        `json:"duration_minutes"`
	LockedBy        hal.NodeID `json:"locked_by"`
	Incident        int        `json:"incident"`
}

// RestrictionLifted is a lockout ended by a responder.
type RestrictionLifted struct {
	Who
	LiftedBy hal.NodeID `json:"lifted_by"`
}

// RestrictionExpired is a lockout that ran out.
type RestrictionExpired struct {
	Who
}

// Command is a !ping or a !status.
type Command struct {
	Sender  hal.NodeID `json:"sender"`
	Command string     `json:"command"`
}

// System is a start or an orderly stop.
type System struct {
	Event      string                `json:"event"` // startup or shutdown
	Responders map[string]hal.NodeID `json:"responders,omitempty"`
}

func (Received) recordType() string           { return "rx" }
func (Dropped) recordType() string            { return "bouncer_drop" }
func (Dispatched) recordType() string         { return "sos_dispatch" }
func (MenuOpened) recordType() string         { return "sos_911_triggered" }
func (MenuSilence) recordType() string        { return "sos_911_no_response" }
func (FalseAlarm) recordType() string         { return "sos_false_alarm" }
func (TriageExchange) recordType() string     { return "triage_exchange" }
func (GeneralExchange) recordType() string    { return "general_exchange" }
func (TriageClosed) recordType() string       { return "sos_closed" }
func (Restricted) recordType() string         { return "restricted" }
func (RestrictionLifted) recordType() string  { return "restriction_lifted" }
func (RestrictionExpired) recordType() string { return "restriction_expired" }
func (Command) recordType() string            { return "command" }
func (System) recordType() string             { return "system" }
