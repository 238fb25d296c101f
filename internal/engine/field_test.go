package engine

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A scout is a field device on the resident's node. The site's lock guards it.
type scout struct {
	*site
	key    field.PrivateKey
	device *field.Device
	acks   []fieldpb.Ack_Stage
	stale  int // packets that it took for replays
}

// newScout enrols it while the gateway is stopped and has never run, and then starts that.
func newScout(t *testing.T) *scout {
	s := &scout{site: newSite(t), key: field.PrivateKey{1: 1}}
	gatewayKey, err := s.folder.GatewayKey()
	s.must(err)
	s.device, err = field.NewDevice(s.key, gatewayKey, field.Counters{}, rand.Reader)
	s.must(err)
	g, err := Inspect(s.folder, true)
	s.must(err)
	s.must(g.Enrol("chief", resident, hal.Key(s.key.Public()), "Scout 1"))
	s.must(g.Close())
	s.start()
	s.mesh.Listen(resident, func(d hal.Data) { s.change(func() { s.hear(d.Payload) }) })
	return s
}

func (s *scout) hear(packet []byte) {
	var ack fieldpb.Ack
	if m, err := s.device.Open(packet); err != nil {
		s.stale++
	} else if m.Type == fieldpb.Type_ACK && proto.Unmarshal(m.Payload, &ack) == nil {
		s.acks = append(s.acks, ack.GetStage())
	}
}

func (s *scout) send(m field.Message) (packet []byte) {
	var err error
	s.change(func() { packet, err = s.device.Seal(0, m) })
	s.must(err)
	s.transmit(packet)
	return packet
}

func (s *scout) transmit(packet []byte) {
	s.mesh.Transmit(resident, hal.Packet{Port: field.Port, Payload: packet})
}

func (s *scout) report(id uint32) []byte {
	m, err := field.NewMessage(fieldpb.Type_INCIDENT, fieldpb.Priority_CRITICAL, &fieldpb.Incident{Id: id, Kind: "fire", Text: "barn"})
	s.must(err)
	return s.send(m)
}

func (s *scout) expectAcks(want int) {
	s.t.Helper()
	var got int
	if s.change(func() { got = len(s.acks) }); got != want {
		s.t.Fatalf("the device has %d ACKs, not %d", got, want)
	}
}

func TestADevicesAckWaitsForItsCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScout(t)
		s.pass(time.Second)
		s.change(func() { s.disk = func() error { return syscall.ENOSPC } })
		s.report(1)
		s.pass(20 * time.Second)
		s.expect(true, engineNode, "barn")
		s.report(1)
		s.pass(20 * time.Second)
		s.expectAcks(0)

		s.change(func() { s.disk = func() error { return nil } })
		s.pass(10 * time.Second)
		s.report(1)
		s.pass(20 * time.Second)
		s.expectAcks(1)
		if n := strings.Count(s.export(), `"type":"sos_dispatch"`); n != 1 {
			t.Errorf("%d calls were routed", n)
		}
	})
}

func TestAGatewayRestoredFromABackupCatchesUpWithItsDevices(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScout(t)
		s.must(s.stop())
		backup, err := os.ReadFile(s.folder.Store())
		s.must(err)
		for range 3 {
			s.start()
			s.report(1)
			s.pass(20 * time.Second)
			s.must(s.stop())
		}
		s.expectAcks(3)

		s.must(os.WriteFile(s.folder.Store(), backup, 0o600))
		s.start()
		s.report(2)
		s.pass(20 * time.Second)
		s.expectAcks(3)
		var stale field.Message
		s.change(func() {
			if stale = s.device.Stale(); s.stale == 0 {
				t.Error("the device took packets from an old epoch")
			}
		})
		s.send(stale)
		s.pass(5 * time.Second)
		s.report(2)
		s.pass(20 * time.Second)
		s.expectAcks(4)
	})
}

func TestALogOfDevicesReplaysExactlyAndHoldsNoSecret(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScout(t)
		packet := s.report(1)
		s.pass(10 * time.Second)
		s.must(s.stop())
		s.start()
		s.transmit(packet)
		s.pass(10 * time.Second)
		s.must(s.g.Revoke("chief", resident, "lost"))
		s.report(2)
		s.pass(10 * time.Second)

		log := s.export()
		for _, want := range []string{`"outcome":"enrolled"`, `"reason":"replayed"`, `"outcome":"revoked"`, `"reason":"revoked"`} {
			if !strings.Contains(log, want) {
				t.Errorf("the log lacks %s", want)
			}
		}
		identity, err := s.folder.Identity()
		if s.must(err); strings.Contains(log, base64.RawStdEncoding.EncodeToString(identity.Seed()[:30])) {
			t.Error("the log holds the gateway's key")
		}
		proof, err := replay.Prove(t.Context(), strings.NewReader(log), s.g)
		if s.must(err); proof.Fault != "" || proof.Inputs < 10 {
			t.Errorf("%+v", proof)
		}

		s.writePolicy(strings.NewReplacer(`["fire"]`, `["ems"]`, `["ems", "police"]`, `["fire", "police"]`).Replace(townPolicy))
		swapped, _, err := s.g.folderPolicy()
		s.must(err)
		history, err := logs.Open(strings.NewReader(log), logs.Options{Zone: time.UTC})
		s.must(err)
		tried, err := replay.DryRun{Old: s.g.policy, New: swapped}.Run(context.Background(), "log", history)
		if s.must(err); tried.Incidents != 1 || tried.Changed != 1 {
			t.Errorf("the dry-run has %d incidents, of which %d changed", tried.Incidents, tried.Changed)
		}
	})
}

func TestADamagedKeyRaisesAnAlarmAndStopsNoText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScout(t)
		s.must(s.stop())
		s.must(os.WriteFile(s.folder.Key(), []byte("junk"), 0o600))
		s.start()
		s.report(1)
		s.mesh.Say(resident, "!fire shed", true)
		s.pass(10 * time.Second)
		s.expect(true, engineNode, "shed")
		if s.alarms() != alarmIdentity {
			t.Errorf("alarms: %q", s.alarms())
		}
	})
}
