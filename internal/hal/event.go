package hal

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// An Event is something that a Radio reports: Connected, Disconnected, Text,
// Undecryptable, Position, NodeInfo, Battery, Sensors, Detection, Data,
// Receipt, Load, Neighbors or Route.
//
// Events are journaled as JSON, so their field names are part of the stored
// format. Strings are valid UTF-8, numbers are finite, and nothing in an event
// is a secret. A radio does not report echoes of its own packets.
type Event interface{ radioEvent() }

// Connected reports a finished handshake. It is sent again after each
// reconnection and each reboot of the radio.
type Connected struct {
	Self     NodeID      `json:"self"`
	Firmware string      `json:"firmware,omitempty"`
	Region   string      `json:"region,omitempty"` // "US", "EU_868"; "UNSET" cannot transmit
	Preset   string      `json:"preset,omitempty"` // "long_fast"; "custom" without a preset
	Modem    lora.Modem  `json:"modem,omitzero"`   // zero when it is the preset's
	HopLimit int         `json:"hop_limit,omitempty"`
	Mute     bool        `json:"mute,omitempty"` // transmission is off, or no region is set
	Channels []Channel   `json:"channels,omitempty"`
	Nodes    []KnownNode `json:"nodes,omitempty"`
	// Contested is set when the last few connections were cut short, as they
	// are when another client keeps taking the radio.
	Contested bool `json:"contested,omitempty"`
}

// A Channel is what may be told of one of a radio's channels. Its key may not.
type Channel struct {
	Index   int     `json:"index"`
	Name    string  `json:"name,omitempty"`
	Primary bool    `json:"primary,omitempty"`
	Secrecy Secrecy `json:"secrecy"`
	// Uncertainty is that of a position sent on it, in metres along each axis.
	// It is 0 if positions are not shared.
	Uncertainty float64 `json:"uncertainty_m,omitempty"`
}

// Secrecy says who can read and write a channel.
type Secrecy string

// The degrees of secrecy.
const (
	Unencrypted Secrecy = "unencrypted"
	Public      Secrecy = "public" // its key is one that every radio comes with
	Private     Secrecy = "private"
)

// A KnownNode is an entry in the radio's own table of other nodes.
type KnownNode struct {
	NodeInfo
	Fix *Fix `json:"fix,omitempty"` // always of unknown age
}

// Disconnected reports a lost link, or a failed attempt to make one whose cause
// differs from the last one reported.
type Disconnected struct {
	Cause string `json:"cause"`
}

// A Header says where a received packet claims to come from and how it arrived.
// Only Text.Key proves anything about the sender.
type Header struct {
	From    NodeID  `json:"from"`
	ID      uint32  `json:"id,omitempty"`
	Channel uint8   `json:"channel,omitempty"`
	SNR     float32 `json:"snr,omitempty"`   // dB, last hop
	RSSI    int32   `json:"rssi,omitempty"`  // dBm, last hop
	Hops    *int    `json:"hops,omitempty"`  // nil when unknown
	Relay   uint8   `json:"relay,omitempty"` // the low byte of the last sender's id; 0 when unknown
	ViaMQTT bool    `json:"via_mqtt,omitempty"`
	// Waited is how long a Text or Data is known to have lain unread since the
	// radio heard it. It may have lain longer.
	Waited time.Duration `json:"waited_ns,omitempty"`
}

// Delayed returns an event as it is after lying unread for d or more.
func Delayed(e Event, d time.Duration) Event {
	switch e := e.(type) {
	case Text:
		e.Waited += d
		return e
	case Data:
		e.Waited += d
		return e
	case Position:
		e.Fix.Age, e.Fix.AgeUnknown = 0, true
		return e
	}
	return e
}

// A Text is a message to this radio or to a channel.
type Text struct {
	Header
	Body    string `json:"body"`
	Direct  bool   `json:"direct,omitempty"`
	Tapback bool   `json:"tapback,omitempty"` // an emoji reaction, never a command
	// Key is the public key that the text was encrypted with. It is zero
	// unless the text came by PKI.
	Key Key `json:"key,omitzero"`
}

// Undecryptable is a direct packet that this radio could not read. It may be a
// call for help.
type Undecryptable struct {
	Header
}

// A Position is a node's report of where it is. Reports without usable
// coordinates, such as 0,0 and its blurred form, are not passed on.
type Position struct {
	Header
	Fix Fix `json:"fix"`
}

// A Fix is a place with what is known of its quality.
type Fix struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
	// Uncertainty is the error along each axis in metres, from blurring or from
	// the receiver. It is 0 when unknown.
	Uncertainty float64 `json:"uncertainty_m,omitempty"`
	// Age is how old the fix is known to have been on arrival.
	Age time.Duration `json:"age_ns,omitempty"`
	// AgeUnknown marks a fix that the radio had stored for an unknown time.
	AgeUnknown bool `json:"age_unknown,omitempty"`
	// Manual marks a position that was set by hand, not measured.
	Manual bool `json:"manual,omitempty"`
}

// NodeInfo is a node's claim of its names and public key. Anyone can forge it.
type NodeInfo struct {
	Node      NodeID `json:"node"`
	LongName  string `json:"long_name,omitempty"`
	ShortName string `json:"short_name,omitempty"`
	Key       Key    `json:"key,omitzero"`
}

// Battery is another node's report of its charge.
type Battery struct {
	Header
	Percent int `json:"percent"` // over 100 on external power
}

// Sensors is another node's report of its environment. Its keys are among Metrics.
type Sensors struct {
	Header
	Values map[string]float64 `json:"values"`
}

// Metrics names what Sensors can carry, in Meshtastic's own words and units.
var Metrics = []string{
	"temperature", "relative_humidity", "barometric_pressure", "gas_resistance", "voltage", "current",
	"iaq", "distance", "lux", "wind_direction", "wind_speed", "weight", "wind_gust", "wind_lull",
	"radiation", "rainfall_1h", "rainfall_24h", "soil_moisture", "soil_temperature",
}

// A Detection is the text of a node's detection sensor module: a door, a float
// switch, a motion sensor. It is never a command.
type Detection struct {
	Header
	Text string `json:"text"`
}

// Data is a packet on one of Meshtastic's private ports, to this radio or to a channel.
type Data struct {
	Header
	Port    Port   `json:"port"`
	Payload []byte `json:"payload"`
	Direct  bool   `json:"direct,omitempty"`
}

// A Port is one of Meshtastic's private ports, which are 256 to 511.
type Port uint16

// The ports that Tocsin uses. A radio reports and sends Data on no other.
const (
	PortSIMS  Port = 256 // shared with any software that has not chosen a port
	PortField Port = 404
)

// Used reports whether the port is one of Tocsin's.
func (p Port) Used() bool { return p == PortSIMS || p == PortField }

func (Data) radioEvent()          {}
func (Sensors) radioEvent()       {}
func (Detection) radioEvent()     {}
func (Connected) radioEvent()     {}
func (Disconnected) radioEvent()  {}
func (Text) radioEvent()          {}
func (Undecryptable) radioEvent() {}
func (Position) radioEvent()      {}
func (NodeInfo) radioEvent()      {}
func (Battery) radioEvent()       {}
func (Receipt) radioEvent()       {}
