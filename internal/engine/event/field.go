package event

import (
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Field is a field device's packet, opened. Unless it is Refused, whoever
// makes the input has checked that an enrolled device sealed it.
type Field struct {
	hal.Header
	// Carrier is the node that put it on the air, if that is not the device's own.
	Carrier  hal.NodeID       `json:"carrier,omitempty"`
	Stamp    field.Stamp      `json:"stamp,omitzero"`
	Type     fieldpb.Type     `json:"type,omitempty"`
	Priority fieldpb.Priority `json:"priority,omitempty"`
	Payload  []byte           `json:"payload,omitempty"` // never that of a chunk of media

	Refused Rejection `json:"refused,omitempty"`
	// Unrecorded counts the like refusals that were left out of the log since the last.
	Unrecorded int `json:"unrecorded,omitempty"`
}

// A Rejection is why a packet was not let in.
type Rejection string

// The rejections.
const (
	Malformed   Rejection = "malformed"
	NotEnrolled Rejection = "not_enrolled"
	Forged      Rejection = "forged" // or altered: the two cannot be told apart
	Revoked     Rejection = "revoked"
	Replayed    Rejection = "replayed"
)

// Data is what a message to field devices says, before it is sealed or signed.
type Data struct {
	Type     fieldpb.Type     `json:"type"`
	Priority fieldpb.Priority `json:"priority,omitempty"`
	Key      uint32           `json:"key,omitempty"` // a newer message of the same type and key replaces this
	Payload  []byte           `json:"payload,omitempty"`
	Until    Tick             `json:"until_ns,omitempty"`   // when it is no longer worth acting on; 0 for never
	Spare    int              `json:"spare_hops,omitempty"` // beyond those that the device was last heard over
	Stamp    field.Stamp      `json:"stamp,omitzero"`       // of the latest try
}

// ForDevice is the purpose of every message to field devices.
const ForDevice Purpose = "device"

// Orders about the field device at Node.
const (
	OrderEnrol  OrderVerb = "enrol"  // let it in by Key, and call it Name
	OrderRevoke OrderVerb = "revoke" // shut it out; Words says why
)

// DeviceChanged is a Record of a device being let in or shut out.
type DeviceChanged struct {
	Who
	Outcome string  `json:"outcome"` // enrolled or revoked
	Key     hal.Key `json:"key"`
	By      string  `json:"by"`
}

// DeviceRefused is a Record of a packet that was not acted on. Who is only what it claimed.
type DeviceRefused struct {
	Who
	Reason     Rejection `json:"reason"`
	Unrecorded int       `json:"unrecorded,omitempty"`
}

// DeviceCalled is a Record of a device's report or alarm. Its retries leave none.
type DeviceCalled struct {
	Who
	ID       uint32 `json:"id"`
	Cause    string `json:"cause"` // report, sos, help or fall
	Message  string `json:"message,omitempty"`
	Incident int    `json:"incident"`
}

// DeviceCommanded is a Record of a command's fate.
type DeviceCommanded struct {
	Who
	Action  string `json:"action"`
	By      string `json:"by"`      // the trigger
	Outcome string `json:"outcome"` // queued, acknowledged, refused, replaced, withdrawn or unanswered
}

func (DeviceChanged) recordType() string   { return "device" }
func (DeviceRefused) recordType() string   { return "device_refused" }
func (DeviceCalled) recordType() string    { return "device_call" }
func (DeviceCommanded) recordType() string { return "device_command" }
