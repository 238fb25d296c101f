package event

import "github.com/tocsin-mesh/tocsin/internal/hal"

// SIMS is a binary incident from a SIMS device, without its media. Anyone can
// forge one.
type SIMS struct {
	// Heard is its packet's header. If it is nil, the user By posted it.
	Heard  *hal.Header `json:"heard,omitempty"`
	Direct bool        `json:"direct,omitempty"`
	By     string      `json:"by,omitempty"`

	// Digest is of all its bytes. The format has no id, so this tells copies.
	Digest   string   `json:"digest"`
	Device   string   `json:"device"` // the MAC that it claims
	Priority string   `json:"priority"`
	Text     string   `json:"text,omitempty"`
	Fix      *hal.Fix `json:"fix,omitempty"`
}

// SIMSReport says what became of an incident from a SIMS device.
type SIMSReport struct {
	Who
	Via      string      `json:"via"`          // radio, relay or http
	By       string      `json:"by,omitempty"` // the user who posted it
	Device   string      `json:"device,omitempty"`
	Priority string      `json:"priority,omitempty"` // the device's claim, which decides nothing
	Message  string      `json:"message"`
	Outcome  SIMSOutcome `json:"outcome"`
	Incident int         `json:"incident,omitempty"` // 0 if a lockout stopped it
}

// A SIMSOutcome is what a SIMS incident led to.
type SIMSOutcome string

// The outcomes.
const (
	SIMSCalled    SIMSOutcome = "called"
	SIMSDuplicate SIMSOutcome = "duplicate"
	SIMSBlocked   SIMSOutcome = "blocked"
)

func (SIMSReport) recordType() string { return "sims_report" }
