package meshtastic

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// A fault is why a packet failed: a class for the sender, and words for a person.
type fault struct {
	class  hal.Failure
	detail string
}

func (f fault) receipt(ref hal.Ref) hal.Receipt {
	return hal.Receipt{Ref: ref, Stage: hal.Failed, Failure: f.class, Detail: f.detail}
}

var (
	faultCancelled      = fault{hal.Busy, "the send was cancelled"}
	faultNoLink         = fault{hal.Busy, "the radio is not connected"}
	faultLinkLost       = fault{hal.Busy, "the link was lost before the radio answered"}
	faultTooSoon        = fault{hal.Busy, "too soon after the last packet of this kind"}
	faultQueueFull      = fault{hal.Busy, "the radio's transmit queue is full"}
	faultKeyLost        = fault{hal.Busy, "the radio lacks the recipient's key, which the next try puts back"}
	faultKeyUnconfirmed = fault{hal.Busy, "the radio did not confirm that it took the recipient's key"}

	faultUnconfirmed = fault{hal.NoAnswer, "the radio did not say whether it took the packet"}
	faultAbandoned   = fault{hal.NoAnswer, "the send was cancelled before the radio answered"}

	faultMute        = fault{hal.Refused, "the radio does not transmit: set its region and turn on lora.tx_enabled"}
	faultNoModem     = fault{hal.Refused, "the radio cannot find its LoRa chip: restart it, or replace it"}
	faultKeyRejected = fault{hal.Refused, "the radio keeps rejecting the recipient's key: turn off its licensed and managed modes"}
)

// localFault explains a routing error from our own node.
func localFault(reason meshpb.Routing_Error) fault {
	switch reason {
	case meshpb.Routing_RATE_LIMIT_EXCEEDED:
		return faultTooSoon
	case meshpb.Routing_NO_ROUTE:
		return fault{hal.NoAnswer, "there is no route to the recipient"}
	case meshpb.Routing_GOT_NAK:
		return fault{hal.NoAnswer, "a relay could not pass it on"}
	case meshpb.Routing_TIMEOUT, meshpb.Routing_MAX_RETRANSMIT, meshpb.Routing_NO_RESPONSE:
		return fault{hal.NoAnswer, "nobody acknowledged it"}
	case meshpb.Routing_PKI_FAILED, meshpb.Routing_PKI_UNKNOWN_PUBKEY, meshpb.Routing_PKI_SEND_FAIL_PUBLIC_KEY:
		return fault{hal.NoKey, "the radio has no usable key for the recipient"}
	case meshpb.Routing_NO_INTERFACE:
		return faultNoModem
	case meshpb.Routing_NO_CHANNEL:
		return fault{hal.Refused, "the radio has no such channel"}
	case meshpb.Routing_TOO_LARGE:
		return fault{hal.Refused, "the packet is too large"}
	case meshpb.Routing_DUTY_CYCLE_LIMIT:
		return fault{hal.Refused, "the radio has used up this hour's legal airtime"}
	case meshpb.Routing_BAD_REQUEST:
		return fault{hal.Refused, "the radio did not understand the request"}
	case meshpb.Routing_NOT_AUTHORIZED, meshpb.Routing_ADMIN_BAD_SESSION_KEY, meshpb.Routing_ADMIN_PUBLIC_KEY_UNAUTHORIZED:
		return fault{hal.Refused, "the radio does not take orders from the gateway: turn off its managed mode"}
	default:
		return fault{hal.Refused, fmt.Sprintf("the radio refused it with error %d", reason)}
	}
}

// remoteFault explains a routing error from the recipient. Anyone can forge one,
// so none changes our pacing or our keys.
func remoteFault(reason meshpb.Routing_Error) fault {
	switch reason {
	case meshpb.Routing_PKI_UNKNOWN_PUBKEY:
		return fault{hal.Unreadable, "the recipient lacks the gateway's key, which our radio now sends it"}
	case meshpb.Routing_NO_CHANNEL, meshpb.Routing_PKI_FAILED:
		return fault{hal.Unreadable, "the recipient could not decrypt it: one side has an outdated key"}
	case meshpb.Routing_NO_RESPONSE:
		return fault{hal.NoAnswer, "the recipient had no answer to give"}
	default:
		return fault{hal.NoAnswer, fmt.Sprintf("the recipient turned it down with error %d", reason)}
	}
}
