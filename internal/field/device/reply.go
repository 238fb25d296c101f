package device

import (
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const maxReplies = 8

// A reply goes once. If it is lost, the gateway asks again.
type reply struct {
	to ID // a command; 0 for a replayed packet
	draft
}

func (d *Device) answer(to ID, kind fieldpb.Type, body proto.Message) {
	d.replies = slices.DeleteFunc(d.replies, func(r reply) bool { return r.to == to })
	if len(d.replies) < maxReplies {
		d.replies = append(d.replies, reply{to, draft{kind: kind, priority: fieldpb.Priority_MEDIUM, body: body}})
	}
}

// tellBehind lets a gateway that was restored from a backup catch up.
func (d *Device) tellBehind(now time.Duration) {
	if d.behindAt == nil || now-*d.behindAt >= time.Minute {
		d.behindAt = &now
		d.answer(0, fieldpb.Type_NACK, d.link.Counters().Received.Stale())
	}
}

func (d *Device) offerReply(now time.Duration) (offer, bool) {
	if len(d.replies) == 0 {
		return offer{}, false
	}
	slot := slots.High
	if d.replies[0].to == 0 && !slices.ContainsFunc(d.Outbox, (*entry).waiting) {
		slot = slots.Normal // anyone can replay a slot beacon, which every device would answer
	}
	return offer{due: now, slot: slot, compose: func() draft {
		first := d.replies[0]
		d.replies = d.replies[1:]
		return first.draft
	}}, true
}
