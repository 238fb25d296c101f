package sdk

import "time"

// An Observation is a sign that something is wrong somewhere: a call, a field
// report, an alarming reading, or what a camera saw.
type Observation struct {
	// ID is the source's own name for it. A later one with the same Source and ID
	// takes its place. In a Request it is unique, and a Threat cites it.
	ID string `json:"id,omitempty"`
	// Source is who saw it. Two with the same Source are not independent.
	Source   string    `json:"source,omitempty"`
	Kind     string    `json:"kind"` // one word, like "fire"
	Text     string    `json:"text,omitempty"`
	Position *Position `json:"position,omitempty"`
	Time     time.Time `json:"time,omitzero"` // when it was seen; now if zero
	// Confidence is the source's own, above 0 and up to 1; 0 if it gives none.
	Confidence float64 `json:"confidence,omitempty"`
	// Cleared says that it is over, or was a false alarm.
	Cleared bool `json:"cleared,omitempty"`
	// Incident is the number of a call or a field report. Only the gateway sets it.
	Incident int `json:"incident,omitempty"`
}

// A Threat is some observations that seem to be of one event. The gateway
// numbers it, and knows it from one answer to the next by its evidence.
type Threat struct {
	Kind       string    `json:"kind"`
	Level      Level     `json:"level"`
	Confidence float64   `json:"confidence"` // 0 to 1
	Position   *Position `json:"position"`
	Evidence   []string  `json:"evidence"` // the IDs of observations in the Request
}

// A Level is how much a Threat deserves attention.
type Level string

// The levels, from the lowest.
const (
	Green  Level = "green"
	Yellow Level = "yellow"
	Red    Level = "red"
)
