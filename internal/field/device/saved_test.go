package device

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

func TestAReplayIsRefusedAfterARestart(t *testing.T) {
	r := newRig(t, Config{})
	seated := r.say(fieldpb.Type_SLOT_ASSIGNMENT, &fieldpb.SlotAssignment{Seat: 3})
	r.say(fieldpb.Type_SLOT_ASSIGNMENT, &fieldpb.SlotAssignment{Seat: 5})
	r.reboot(time.Hour)
	for range 5 {
		r.must(r.Hear(r.now, seated))
		r.run(0)
	}
	same(t, 5, r.Status(r.now).Seat)
	same(t, nil, r.Status(r.now).Heard)
	same(t, 1, r.window.Newest.Sequence) // one NACK, for a gateway that has lost its place
	same(t, nil, r.run(time.Hour))
}

func TestADeviceRestoredFromABackupCatchesUpInOneRoundTrip(t *testing.T) {
	store := NewMemory()
	r := newRig(t, Config{Store: store, Beacon: time.Hour})
	r.run(time.Hour)
	backup := maps.Clone(store)
	r.run(5 * 24 * time.Hour)
	r.config.Store, r.config.Beacon = backup, 0
	r.reboot(0)
	r.id(r.SetSafety(r.now, sos))
	same(t, []fieldpb.Type{fieldpb.Type_TYPE_UNSET, fieldpb.Type_HEARTBEAT}, types(r.run(time.Second)))
}

func TestAgesStayTrueAcrossRestartsOrSaySo(t *testing.T) {
	for name, c := range map[string]struct {
		restart func(*rig)
		age     uint32
		unknown bool
		trusted bool
	}{
		"a new process":       {restart: func(r *rig) { r.now += time.Hour; r.restart() }, age: 3600},
		"a reboot with clock": {restart: func(r *rig) { r.reboot(time.Hour) }, age: 3600, trusted: true},
		"a reboot without":    {restart: func(r *rig) { r.reboot(time.Hour) }, unknown: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{})
			r.clock.Trusted, r.now = c.trusted, time.Minute
			r.id(r.Report(r.now, Report{Fix: &barn}))
			c.restart(r)
			got := body[fieldpb.Incident](r, r.run(0)[0])
			same(t, []any{c.age, c.age, c.unknown}, []any{got.GetAgeS(), got.GetPosition().GetAgeS(), got.GetPosition().GetAgeUnknown()})
		})
	}
}

type fullDisk struct{ Memory }

func (fullDisk) Save(string, []byte) error { return errors.New("no space left") }

func TestNoFaultOfTheStoreStopsAnSOS(t *testing.T) {
	for want, store := range map[string]Store{
		"no space left": fullDisk{NewMemory()},
		"damaged":       Memory{stateName: []byte("noise")},
	} {
		r := newRig(t, Config{Store: store})
		alarm, _ := r.SetSafety(r.now, sos)
		same(t, alarm, ID(body[fieldpb.Heartbeat](r, r.run(0)[0]).GetAlarm()))
		if trouble := r.Status(r.now).Trouble; !strings.Contains(trouble, want) {
			t.Errorf("the trouble is %q", trouble)
		}
	}
}

func TestAnSOSIsSavedOnceTheDiskHasRoomAgain(t *testing.T) {
	store := NewMemory()
	r := newRig(t, Config{Store: fullDisk{store}})
	alarm, _ := r.SetSafety(r.now, sos)
	r.run(time.Minute)
	r.vault.store, r.config.Store = store, store
	r.run(time.Minute)
	same(t, "", r.Status(r.now).Trouble)
	r.reboot(time.Minute)
	same(t, Sent, r.itemOf(alarm).Stage)
}

func TestMediaWaitsForItsReportIsEncryptedAndResumes(t *testing.T) {
	store, photo := NewMemory(), bytes.Repeat([]byte("a secret photo. "), 625)
	r := newRig(t, Config{Store: store})
	id := r.id(r.Report(r.now, Report{Text: "a secret text"}))
	for range 2 {
		r.must(r.Attach(r.now, id, Media{Kind: fieldpb.MediaKind_MEDIA_KIND_PHOTO, Data: photo}))
	}
	same(t, 2, len(store))
	for name, record := range store {
		if bytes.Contains(record, []byte("secret")) {
			t.Errorf("%s can be read", name)
		}
	}
	for _, h := range r.run(time.Minute) {
		same(t, fieldpb.Type_INCIDENT, h.Type)
	}

	receiver, err := transfer.OpenReceiver(new(transfer.MemoryStore), transfer.Limits{ItemBytes: 1e5, DeviceBytes: 1e5, TotalBytes: 1e5, Idle: time.Hour}, r.now)
	r.must(err)
	var whole [][]byte
	loss := rand.New(rand.NewPCG(1, 2))
	r.answer = func(h heard) {
		if loss.IntN(5) == 0 {
			return
		}
		outcome, err := receiver.Take(0, scout, body[fieldpb.Chunk](r, h))
		r.must(err)
		if outcome.Whole != nil {
			whole = append(whole, outcome.Whole)
		}
		if outcome.Status != nil {
			r.say(fieldpb.Type_TRANSFER_STATUS, outcome.Status)
		}
	}
	r.acknowledge(id, fieldpb.Ack_ACCEPTED)
	before := len(r.run(20 * time.Second))
	r.reboot(time.Hour)
	if after := len(r.run(time.Hour)); before < 20 || before+after > 100 {
		t.Errorf("65 chunks took %d packets before the restart and %d after", before, after)
	}
	same(t, [][]byte{photo}, whole)
	same(t, []Progress{{Kind: "photo", Size: 10_000, Sent: 10_000, Stage: Acknowledged}}, r.itemOf(id).Media)
	same(t, 1, len(store))
}

func TestMediaThatCannotBeKeptCostsNoText(t *testing.T) {
	store := NewMemory()
	r := newRig(t, Config{Store: store})
	id, err := r.Report(r.now, Report{Media: []Media{
		{Kind: fieldpb.MediaKind_MEDIA_KIND_CLIP, Data: make([]byte, MaxMediaBytes+1)},
		{Kind: fieldpb.MediaKind_MEDIA_KIND_PHOTO, Data: []byte("photo")},
	}})
	same(t, true, errors.Is(err, ErrFull))
	for name, record := range store {
		if name != stateName {
			record[0]++
		}
	}
	r.restart()
	same(t, []Progress{{Kind: "photo", Size: 5, Stage: Dropped}}, r.itemOf(id).Media)
	same(t, []fieldpb.Type{fieldpb.Type_INCIDENT}, types(r.run(0)))
}

func TestNothingIsSentWhileTheRadioIsAway(t *testing.T) {
	r := newRig(t, Config{Beacon: time.Minute})
	r.must(r.Hear(r.now, hal.Disconnected{}))
	r.id(r.SetSafety(r.now, sos))
	same(t, nil, r.run(time.Hour))
	r.must(r.Hear(r.now, hal.Connected{Self: scout}))
	same(t, 1, len(r.run(0)))
}
