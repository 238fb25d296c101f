package meshtastic

import (
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

var (
	otherKey = fakenode.KeyOf(99)
	keep     = hal.Packet{Ref: 8, Kind: hal.RestoreKey, To: engine, Key: engineKey, Name: "Engine 22", Keep: true}
)

func forgetful(node *fakenode.Node) { node.Evict(engine) }

func TestKeysThatTheNodeHoldsAreNotWritten(t *testing.T) {
	const neighbour hal.NodeID = 0x01020304
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.node.Direct(resident, "!sos")
		r.node.NodeInfo(neighbour, "Barn", hal.Key{})
		r.node.NodeInfo(engine, "Impostor", otherKey) // refused by the node, yet passed on
		same(t, 3, len(r.drain()))

		for _, to := range []hal.NodeID{engine, resident, neighbour} {
			r.mustSend(hal.Packet{Kind: hal.SendText, To: to, Text: "hi", Key: fakenode.KeyOf(to), Keep: true})
		}
		same(t, 0, r.node.Stats().FlashWrites)
	})
}

func TestMissingOrDifferentKeyIsPutBackBeforeTheText(t *testing.T) {
	mistaken := func(node *fakenode.Node) {
		node.Evict(engine)
		node.NodeInfo(engine, "Impostor", otherKey)
	}
	for _, prepare := range []func(*fakenode.Node){forgetful, mistaken} {
		for _, keep := range []bool{false, true} {
			bench{prepare: prepare}.run(t, func(t *testing.T, r *rig) {
				r.drain()
				p := page("SOS")
				p.Keep = keep
				same(t, "sent relayed delivered", story(r.send(p), r.drain()))
				same(t, fakenode.Contact{Name: "Engine 22", Key: engineKey, Favorite: keep}, r.node.Contact(engine))

				writes := r.node.Stats().FlashWrites
				r.mustSend(p)
				same(t, writes, r.node.Stats().FlashWrites)
				same(t, nil, r.node.Violations())
			})
		}
	}
}

func TestKeyLostBehindOurBackIsBusyOnceAndThenPutBack(t *testing.T) {
	replaced := func(node *fakenode.Node) { node.SetPeer(fakenode.Peer{ID: engine, Key: otherKey}) }
	for _, lose := range []func(*fakenode.Node){forgetful, replaced} {
		bench{}.run(t, func(t *testing.T, r *rig) {
			for range 2 * maxRejections {
				lose(r.node)
				time.Sleep(r.Wait(hal.SendText))
				same(t, faultKeyLost.receipt(7), r.send(page("SOS")))
				same(t, nil, r.drain())
				r.mustSend(page("SOS"))
				same(t, engineKey, r.node.Contact(engine).Key)
				r.drain()
			}
		})
	}
}

func TestRestoreKeyMakesAFavouriteOnce(t *testing.T) {
	for _, prepare := range []func(*fakenode.Node){nil, forgetful} {
		bench{prepare: prepare}.run(t, func(t *testing.T, r *rig) {
			r.mustSend(keep)
			r.mustSend(keep)
			r.node.Reboot()
			time.Sleep(time.Second)
			r.mustSend(keep)
			same(t, fakenode.Contact{Name: "Engine 22", Key: engineKey, Favorite: true}, r.node.Contact(engine))
			same(t, 1, r.node.Stats().FlashWrites)
			same(t, 0, r.Wait(hal.SendText))
		})
	}
}

func TestUndecryptablePacketEndsOurBeliefInTheKey(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.mustSend(keep)
		r.node.Evict(engine)
		r.node.Direct(engine, "!ack")
		next[hal.Undecryptable](r)

		r.mustSend(keep)
		r.node.Direct(engine, "!ack")
		same(t, engineKey, next[hal.Text](r).Key)
	})
}

func TestFavouriteStaysOneWhenItsKeyIsPutBack(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		r.mustSend(keep)
		r.node.Undecryptable(engine)
		r.drain()
		r.mustSend(page("without Keep"))
		same(t, 2, r.node.Stats().FlashWrites)
		same(t, true, r.node.Contact(engine).Favorite)
	})
}

func TestEmptyKeyIsNeverWritten(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		same(t, hal.NoKey, r.send(hal.Packet{Kind: hal.RestoreKey, To: engine, Keep: true}).Failure)
		same(t, hal.NoKey, r.send(hal.Packet{Kind: hal.SendText, To: resident, Text: "hi"}).Failure)
		same(t, 0, r.node.Stats().FlashWrites)
	})
}

func TestLongContactNameIsCutOnACharacter(t *testing.T) {
	bench{prepare: forgetful}.run(t, func(t *testing.T, r *rig) {
		p := keep
		p.Name = "x" + strings.Repeat("é", 30)
		r.mustSend(p)
		same(t, "x"+strings.Repeat("é", 11), r.node.Contact(engine).Name)
	})
}

func TestKeyRequestBringsAStrangersKey(t *testing.T) {
	bench{prepare: forgetful}.run(t, func(t *testing.T, r *rig) {
		r.mustSend(hal.Packet{Kind: hal.RequestKey, To: engine})
		same(t, engineKey, next[hal.NodeInfo](r).Key)
		r.mustSend(page("SOS"))
		same(t, 0, r.node.Stats().FlashWrites)
	})
}

func TestUnconfirmedKeyIsBusyAndTheTextStaysUnsent(t *testing.T) {
	bench{prepare: forgetful}.run(t, func(t *testing.T, r *rig) {
		r.node.Freeze()
		same(t, faultKeyUnconfirmed.receipt(7), r.send(page("SOS")))
	})
}

func TestNodeThatRejectsEveryKeyIsNotWornOut(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.greet(r)
		go func() {
			for msg := range p.heard {
				res := int32(0)
				if msg.GetDisconnect() {
					return
				} else if msg.GetPacket().GetDecoded().GetPortnum() == meshpb.Port_TEXT {
					res = int32(meshpb.Routing_PKI_SEND_FAIL_PUBLIC_KEY)
				}
				p.say(status(msg.GetPacket().GetId(), res))
			}
		}()
		for range maxRejections {
			same(t, faultKeyLost.receipt(7), r.send(page("SOS")))
			time.Sleep(r.Wait(hal.SendText))
		}
		same(t, faultKeyRejected.receipt(7), r.send(page("SOS")))
		time.Sleep(restTime)
		same(t, faultKeyLost.receipt(7), r.send(page("SOS")))
	})
}
