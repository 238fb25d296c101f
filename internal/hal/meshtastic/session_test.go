package meshtastic

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestIdleLinkStaysUpAndQuiet(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		time.Sleep(time.Hour)
		same(t, nil, r.drain())
		same(t, fakenode.Stats{Handshakes: 1, Heartbeats: int(time.Hour / heartbeatEvery)}, r.node.Stats())
		same(t, nil, r.node.Violations())
	})
}

func TestFrozenNodeIsNoticedAndRedialled(t *testing.T) {
	bench{}.run(t, func(t *testing.T, r *rig) {
		start := time.Now()
		r.node.Freeze()
		contains(t, next[hal.Disconnected](r).Cause, "stopped answering")
		same(t, 25*time.Second, time.Since(start))
		next[hal.Connected](r)
	})
}

func TestRebootOnSerialIsReportedAndHandshakeRedone(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		r.node.Reboot()
		contains(t, next[hal.Disconnected](r).Cause, "restarted")
		same(t, hal.Busy, r.send(page("too early")).Failure)
		next[hal.Connected](r)
		r.mustSend(page("in time"))
	})
}

func TestLapsedSerialSessionIsRenewedWithoutNews(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		r.patience = lapseAfter + heartbeatEvery + time.Second
		r.node.Drop()
		r.node.Direct(resident, "!sos")
		same(t, "!sos", next[hal.Text](r).Body)
	})
}

func TestRenewedSessionReportsChangedSettings(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		r.node.SetLoRa(&meshpb.LoRaConfig{})
		r.node.Drop()
		same(t, true, next[hal.Connected](r).Mute)
	})
}

func TestUnansweredSendRenewsTheSessionAtOnce(t *testing.T) {
	bench{serial: true}.run(t, func(t *testing.T, r *rig) {
		r.patience = time.Second
		r.node.Drop()
		same(t, faultUnconfirmed.receipt(7), r.send(page("SOS")))
		same(t, hal.Relayed, next[hal.Receipt](r).Stage)
		same(t, hal.Delivered, next[hal.Receipt](r).Stage)
	})
}

func TestPacketsBeforeTheHandshakeWaitOnlyForOurNumber(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.nonce()
		p.say(received(packet(self, hal.Broadcast, meshpb.Port_TEXT, []byte("echo"))), received(call("!sos")), myInfo())
		same(t, "!sos", next[hal.Text](r).Body)
	})
}

func TestPacketIsReportedThoughTheHandshakeNeverEnds(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.nonce()
		p.say(received(call("!sos")))
		p.conn.Close()
		same(t, hal.Text{Header: hal.Header{From: resident}, Body: "!sos", Direct: true}, next[hal.Text](r))
	})
}

func TestPacketThatCrossesOurGoodbyeIsReported(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.greet(r)
		go r.stop()
		same(t, goodbye(), <-p.heard)
		// The false header holds the frame back until the connection closes.
		if _, err := p.conn.Write(slices.Concat([]byte("\x94\xc3\x02\x00"), frameOf(t, received(call("!sos"))))); err != nil {
			t.Fatal(err)
		}
		same(t, "!sos", next[hal.Text](r).Body)
	})
}

func TestBlockedReportLosesNothingAndHoldsUpNoSend(t *testing.T) {
	const flood = 1000
	synctest.Test(t, func(t *testing.T) {
		node := fakenode.New(fakenode.Peer{ID: engine, Fate: fakenode.Silent})
		defer node.Close()
		r := newRig(t, node, "auto")
		r.plugInto(false, func() (stream, error) { return node.Pipe(false), nil })
		ctx, cancel := context.WithCancel(t.Context())
		events := make(chan hal.Event)
		go func() {
			defer close(events)
			r.Run(ctx, func(e hal.Event) { events <- e })
		}()
		<-events

		var want, got []uint32
		for range flood {
			want = append(want, node.Direct(resident, "hello").ID)
		}
		time.Sleep(time.Minute)
		r.mustSend(page("SOS"))
		cancel()
		for event := range events {
			got = append(got, event.(hal.Text).ID)
		}
		same(t, want, got)
	})
}
