package meshtastic

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestTextsGoOutAtOnceUnderNewIDs(t *testing.T) {
	fiveHops := func(node *fakenode.Node) {
		node.SetLoRa(&meshpb.LoRaConfig{Region: meshpb.LoRaConfig_US, TxEnabled: true, HopLimit: 5})
	}
	bench{prepare: fiveHops}.run(t, func(t *testing.T, r *rig) {
		start := time.Now()
		urgent := page(strings.Repeat("x", maxDirectText))
		urgent.Urgent, urgent.Channel = true, 3
		r.mustSend(urgent)
		r.mustSend(urgent)
		r.mustSend(hal.Packet{Kind: hal.SendText, To: hal.Broadcast, Channel: 3, Text: "all", Key: engineKey})

		got := r.node.Texts()
		same(t, []fakenode.SentText{
			{To: engine, Body: urgent.Text, ID: got[0].ID, Urgent: true, Key: engineKey, At: start},
			{To: engine, Body: urgent.Text, ID: got[1].ID, Urgent: true, Key: engineKey, At: start.Add(defaultTextGap)},
			{To: hal.Broadcast, Channel: 3, Body: "all", ID: got[2].ID, At: start.Add(2 * defaultTextGap)},
		}, got)
		same(t, nil, r.node.Violations()) // which cover from, hop_limit and repeated ids
	})
}

func TestEachKindIsPacedByItself(t *testing.T) {
	bench{options: "?text_gap=4s"}.run(t, func(t *testing.T, r *rig) {
		r.mustSend(page("one"))
		same(t, 4*time.Second, r.Wait(hal.SendText))
		same(t, faultTooSoon.receipt(7), r.send(page("two")))
		same(t, 0, r.Wait(hal.RequestPosition))

		r.mustSend(hal.Packet{Kind: hal.RequestPosition, To: engine})
		same(t, 11*time.Second, r.Wait(hal.RequestPosition))
		same(t, 0, r.Wait(hal.RequestKey))
		same(t, 1, len(r.node.Texts()))
	})
}

func TestPacingOutlivesAConnection(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.SetFate(engine, fakenode.Silent)
		r.mustSend(page("one"))
		r.node.Drop()
		next[hal.Disconnected](r)
		same(t, askAgain, r.Wait(hal.RequestKey))
		same(t, faultNoLink.receipt(7), r.send(page("two")))
		next[hal.Connected](r)
		same(t, defaultTextGap-firstRetry, r.Wait(hal.SendText))
	})
}

func TestRateLimitIsBusyAndRestartsTheGap(t *testing.T) {
	bench{options: "?text_gap=1s"}.run(t, func(t *testing.T, r *rig) {
		r.node.SetFate(engine, fakenode.Silent)
		r.mustSend(page("one"))
		r.mustSend(page("two")) // the node's status looks like success
		same(t, faultTooSoon.receipt(7), next[hal.Receipt](r))
		same(t, defaultTextGap, r.Wait(hal.SendText))

		r.mustSend(page("two"))
		same(t, nil, r.drain())
		same(t, 2, len(r.node.Texts()))
	})
}

func TestPacketsThatTheNodeWouldDropAreNeverWritten(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		for detail, p := range map[string]hal.Packet{
			"1 to 220":         page(strings.Repeat("x", 221)),
			"1 to 232":         {Kind: hal.SendText, To: hal.Broadcast, Text: strings.Repeat("x", 240)},
			"has 0 bytes":      page(""),
			"not another node": {Kind: hal.SendText, To: self, Text: "hi"},
			"!00000000":        {Kind: hal.SendText, Text: "hi"},
			"no channel 8":     {Kind: hal.SendText, To: hal.Broadcast, Channel: 8, Text: "hi"},
			"only a text":      {Kind: hal.RequestPosition, To: hal.Broadcast},
			`kind "photo"`:     {Kind: "photo", To: engine},
		} {
			receipt := r.send(p)
			same(t, hal.Refused, receipt.Failure)
			contains(t, receipt.Detail, detail)
		}
		same(t, 0, r.Wait(hal.SendText))
		same(t, nil, r.node.Violations())
	})
}

func TestPositionRequestIsAnsweredOrFails(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.mustSend(hal.Packet{Kind: hal.RequestPosition, To: engine, Key: engineKey})
		same(t, hal.Fix{Lat: 40.28, Lon: -74.73, Uncertainty: 15}, next[hal.Position](r).Fix)

		r.mustSend(hal.Packet{Kind: hal.RequestPosition, To: resident})
		same(t, hal.NoAnswer, next[hal.Receipt](r).Failure)
		same(t, nil, r.node.Violations())
	})
}

func TestSendEndsWithItsLinkOrItsContext(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Freeze()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		same(t, faultAbandoned.receipt(7), r.Send(ctx, page("one")))
		same(t, faultCancelled.receipt(7), r.Send(ctx, page("one")))

		time.Sleep(r.Wait(hal.SendText))
		time.AfterFunc(time.Second, r.node.Drop)
		same(t, faultLinkLost.receipt(7), r.send(page("two")))
	})
}

func TestTablesAreBounded(t *testing.T) {
	var fs flights
	oldest := fs.add(new(flight))
	kept := fs.add(new(flight))
	for range maxFlights - 1 {
		fs.add(new(flight))
	}
	same(t, maxFlights, len(fs.byID))
	same(t, true, fs.find(oldest) == nil && fs.find(kept) != nil)

	var cs contacts
	cs.restored(engine, engineKey)
	for node := range hal.NodeID(5 * maxContacts) {
		cs.learn(hal.Undecryptable{Header: hal.Header{From: node}})
	}
	same(t, maxContacts, len(cs.nodes))
	same(t, true, cs.get(engine).holds(engineKey))
}
