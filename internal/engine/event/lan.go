package event

import "github.com/tocsin-mesh/tocsin/internal/hal"

// LANRadio is the name under which the local network stands among the radios.
const LANRadio = "lan"

// A LAN is something that a client on the local network did. Whoever makes the
// input has checked the client's name, and has dropped repeats.
type LAN struct {
	Type   LANType `json:"type"`
	Room   string  `json:"room"`
	Client string  `json:"client"`
	// MsgID is the client's own name for the message. Joining and leaving have none.
	MsgID string   `json:"msg_id,omitempty"`
	Text  string   `json:"text,omitempty"` // of a chat, or an SOS's note
	Fix   *hal.Fix `json:"fix,omitempty"`
}

// A LANType says what a client did.
type LANType string

// What clients do.
const (
	LANJoin     LANType = "join"  // a connection to the room began
	LANLeave    LANType = "leave" // its last one ended
	LANLocation LANType = "location"
	LANRaise    LANType = "sos_raise"
	LANClear    LANType = "sos_clear"
	LANChat     LANType = "chat"    // for the room
	LANCommand  LANType = "command" // for the gateway: a chat that starts with "!"
	LANOther    LANType = "other"   // a type that is only relayed; Text names it
)

// MaydayCleared is a Record of a client's SOS ending because its incident was closed.
type MaydayCleared struct {
	Room   string `json:"room"`
	Client string `json:"client"`
	By     string `json:"by"`
}

func (MaydayCleared) recordType() string { return "mayday_cleared" }
