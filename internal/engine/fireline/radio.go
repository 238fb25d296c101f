package fireline

import (
	"context"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Name implements hal.Radio.
func (*Hub) Name() string { return event.LANRadio }

// Wait implements hal.Radio. The local network has no airtime to ration.
func (*Hub) Wait(hal.PacketKind) time.Duration { return 0 }

// Run implements hal.Radio. It lets clients in, and closes their sockets when ctx ends.
func (h *Hub) Run(ctx context.Context, report func(hal.Event)) {
	defer h.end()
	select {
	case <-h.attached:
	case <-ctx.Done():
		return
	}
	h.restore()
	close(h.open)
	for {
		select {
		case receipt := <-h.receipts:
			report(receipt)
		case <-ctx.Done():
			return
		}
	}
}

// restore reads the log beside the running gateway, so that no page waits for it.
func (h *Hub) restore() {
	restored := newLedger()
	if err := restored.restore(h.gateway); err != nil {
		h.log.Warn("the log could not be read, so a message from before the restart may be taken twice", "cause", err)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.ledger = restored
}

// Send implements hal.Radio. It shows a text to the client p.Name alone, on each
// of its sockets, as a chat from the gateway.
func (h *Hub) Send(_ context.Context, p hal.Packet) hal.Receipt {
	h.mu.Lock()
	defer h.mu.Unlock()
	sockets := h.named[p.Name]
	switch {
	case p.Kind != hal.SendText:
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "the local network carries only texts"}
	case len(sockets) == 0:
		return hal.Receipt{Ref: p.Ref, Stage: hal.Failed, Failure: hal.NoAnswer, Detail: "not connected to the local network"}
	}
	chat := frame{Type: typeChat, MsgID: newMsgID(), From: GatewayName, Text: p.Text}
	for _, s := range sockets {
		chat.Room = s.room
		text := parcel{data: chat.encode(time.Now()), ref: p.Ref}
		if s.admitted != nil {
			s.held = append(s.held, text)
		} else {
			s.post(text)
		}
	}
	return hal.Receipt{Ref: p.Ref, Stage: hal.Sent}
}

// confirm reports a text as delivered if the client answers a ping that was
// written after it. A write that succeeds shows only that the kernel has it.
func (h *Hub) confirm(s *socket, ref hal.Ref) {
	if !s.answers(pongPatience) {
		return
	}
	select {
	case h.receipts <- hal.Receipt{Ref: ref, Stage: hal.Delivered}:
	case <-h.lifetime.Done():
	}
}
