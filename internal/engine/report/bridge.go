package report

import "time"

// A Bridge is a link to the outside world. Its counts are since the gateway started.
type Bridge struct {
	Name        string      `json:"name"`
	Type        string      `json:"type"`
	State       BridgeState `json:"state"`
	Detail      string      `json:"detail,omitempty"` // why it is down
	DownSeconds int         `json:"down_seconds,omitempty"`

	Waiting       int       `json:"waiting"`
	OldestSeconds int       `json:"oldest_seconds"`
	Delivered     int       `json:"delivered"`
	Failures      int       `json:"failures"`
	Dropped       int       `json:"dropped"`
	LastDelivered time.Time `json:"last_delivered,omitzero"`
}

// A BridgeState is what was last seen of a link's other end.
type BridgeState string

// The states of a link.
const (
	BridgeUp      BridgeState = "up"
	BridgeDown    BridgeState = "down"
	BridgeUntried BridgeState = "untried" // it has had nothing to send
	BridgeStopped BridgeState = "stopped" // with the gateway
)
