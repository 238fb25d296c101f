package meshtastic

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

func TestHandshakeDescribesTheNodeAndItsTable(t *testing.T) {
	bench{serial: true}.runFromStart(t, func(t *testing.T, r *rig) {
		same(t, hal.Connected{
			Self: self, Firmware: fakenode.Firmware, Region: "US", Preset: "long_fast", HopLimit: 3,
			Channels: []hal.Channel{{Name: "Township", Primary: true, Secrecy: hal.Private, Uncertainty: 15}},
			Nodes: []hal.KnownNode{{
				NodeInfo: hal.NodeInfo{Node: engine, LongName: "Engine 22", ShortName: "0011", Key: engineKey},
				Fix:      &hal.Fix{Lat: 40.28, Lon: -74.73, Uncertainty: 15, AgeUnknown: true},
			}},
		}, next[hal.Connected](r))
	})
}

func TestModemSettingsAreNamed(t *testing.T) {
	longFast, _ := lora.Preset("long_fast", "US")
	for config, want := range map[*meshpb.LoRaConfig]hal.Connected{
		{UsePreset: true, ModemPreset: 6, Region: 3, TxEnabled: true, HopLimit: 5}: {Region: "EU_868", Preset: "short_fast", HopLimit: 5},
		{UsePreset: true, ModemPreset: 2, TxEnabled: true, HopLimit: 9}:            {Region: "UNSET", Preset: "long_fast", HopLimit: 7, Mute: true},
		{UsePreset: true, ModemPreset: 99, Region: 35, TxEnabled: true}:            {Region: "REGION_35", Preset: "preset_99"},
		{Region: 1}: {Region: "US", Preset: "custom", Mute: true, Modem: longFast},
	} {
		same(t, want, (&dump{lora: config}).settings())
	}
}

func TestReservedNoncesAreNeverDrawn(t *testing.T) {
	draws := []uint32{0, 69420, 69421, 5}
	same(t, 5, newNonce(func() (n uint32) {
		n, draws = draws[0], draws[1:]
		return n
	}))
}

func TestSerialNodeIsWokenBeforeItIsAsked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node, far := net.Pipe()
		defer node.Close()
		r := newRig(t, nil, "auto")
		r.plugInto(true, func() (stream, error) { return far, nil })
		r.start()

		start := time.Now()
		first := make([]byte, 34)
		if _, err := io.ReadFull(node, first); err != nil {
			t.Fatal(err)
		}
		same(t, strings.Repeat("\xc3", 32)+"\x94\xc3", string(first))
		same(t, 100*time.Millisecond, time.Since(start))
	})
}

func TestAnotherClientsDumpDoesNotFinishOurHandshake(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		nonce := p.nonce()
		p.say(myInfo(), loraConfig(), row(resident, nil), complete(nonce+1))
		same(t, nil, r.drain())

		p.say(myInfo(), loraConfig(), row(engine, nil), row(hal.Broadcast, nil), complete(nonce))
		same(t, []hal.KnownNode{{NodeInfo: hal.NodeInfo{Node: engine}}}, next[hal.Connected](r).Nodes)
	})
}

func TestUnansweredOrDamagedHandshakeIsRepeated(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		p.nonce()
		p.say(loraConfig(), complete(p.nonce()))
		p.say(myInfo(), complete(p.nonce()))
		same(t, nil, r.drain())
		p.greet(r)
	})
}

func TestNodeThatNeverTellsItsModemSettingsIsStillUsed(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		for range handshakeTries {
			p.say(myInfo(), complete(p.nonce()))
		}
		same(t, hal.Connected{Self: self, HopLimit: defaultHopLimit}, next[hal.Connected](r))
	})
}

func TestSlowDumpIsNotInterruptedAndIsBounded(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		nonce := p.nonce()
		p.say(myInfo(), loraConfig())
		for i := range hal.NodeID(maxContacts + 50) {
			time.Sleep(20 * time.Millisecond)
			p.say(row(1+i, nil))
		}
		p.say(complete(nonce))
		same(t, maxContacts, len(next[hal.Connected](r).Nodes))
	})
}

func TestNodeInABootLoopIsReported(t *testing.T) {
	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		for range handshakeTries {
			p.nonce()
			p.say(rebooted())
		}
		contains(t, next[hal.Disconnected](r).Cause, "no Meshtastic radio answers")
	})
}

func TestSecretsReachNeitherLogNorEvent(t *testing.T) {
	bench{serial: true}.runFromStart(t, func(t *testing.T, r *rig) {
		time.Sleep(time.Second)
		r.node.Noise([]byte("\x94\xc3\x00\x20" + fakenode.Secret))
		r.node.Direct(resident, "!sos")
		r.mustSend(page("SOS"))
		time.Sleep(time.Minute)
		r.node.Reboot()
		time.Sleep(time.Second)
		r.node.Freeze()
		time.Sleep(time.Minute)
		r.stop()

		events, err := json.Marshal(r.drain())
		if err != nil {
			t.Fatal(err)
		}
		told := string(events) + r.logged.String()
		contains(t, told, "!sos")
		contains(t, told, "link up")
		secret := fakenode.Secret[:15]
		inBase64, _ := json.Marshal([]byte(secret))
		for _, leak := range []string{secret, fmt.Sprintf("%x", secret), string(inBase64[1:20]), "[Router]"} {
			if strings.Contains(told, leak) {
				t.Errorf("%q is in:\n%s", leak, told)
			}
		}
	})
}

func TestDecodingDropsUndeclaredFields(t *testing.T) {
	// config.security.private_key = "key"
	msgs := readAll(strings.NewReader("\x94\xc3\x00\x09\x2a\x07\x42\x05\x12\x03key"))
	same(t, "\x2a\x00", string(marshal(msgs[0])))
}
