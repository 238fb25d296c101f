package hal

// A Load is how busy the gateway's own radio finds the channel.
type Load struct {
	Channel  float64 `json:"channel"`  // the part of the last minute in which anyone sent, from 0 to 1
	Transmit float64 `json:"transmit"` // the part of the last hour in which it sent, relaying included
}

// Neighbors are the nodes that one node hears directly.
type Neighbors struct {
	Header
	Heard []Hop `json:"heard"`
}

// A Hop is a node, and how well a packet was heard on one leg.
type Hop struct {
	Node NodeID   `json:"node"`
	SNR  *float32 `json:"snr,omitempty"` // dB; nil when unknown
}

// A Route is the answer to a TraceRoute. Each Hop is a receiver, so Out ends
// with the node that was asked and Back with the gateway. A relay that did not
// say who it is has the id Broadcast.
type Route struct {
	Header
	Out  []Hop `json:"out"`
	Back []Hop `json:"back,omitempty"`
}

func (Load) radioEvent()      {}
func (Neighbors) radioEvent() {}
func (Route) radioEvent()     {}
