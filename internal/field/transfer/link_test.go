package transfer

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	preview = fieldpb.MediaKind_MEDIA_KIND_PREVIEW
	photo   = fieldpb.MediaKind_MEDIA_KIND_PHOTO
	clip    = fieldpb.MediaKind_MEDIA_KIND_CLIP
	room    = 181
)

var roomy = Limits{ItemBytes: 64 << 10, DeviceBytes: 256 << 10, TotalBytes: 8 << 20, Idle: time.Hour}

func itemOf(report uint32, kind fieldpb.MediaKind, size int) Item {
	item := Item{Report: report, Kind: kind, Data: make([]byte, size)}
	_, _ = rand.NewChaCha8([32]byte{byte(report), byte(kind), byte(size)}).Read(item.Data)
	return item
}

// weather is the chance of each mishap: for a packet, or for a machine in each second.
type weather struct {
	loss, duplicate, restart float64
	delay                    int // the most seconds that a packet takes
}

// A link joins devices to a gateway. Each device may send one packet a second.
type link struct {
	t *testing.T
	weather
	random *rand.Rand
	limits Limits
	now    time.Duration

	store    MemoryStore
	receiver *Receiver
	senders  []*Sender
	outboxes [][]Item
	air      map[time.Duration][]func()

	arrived          []Key
	chunks, statuses int
}

func newLink(t *testing.T, seed uint64, w weather, limits Limits, outboxes ...[]Item) *link {
	l := &link{t: t, weather: w, random: rand.New(rand.NewPCG(seed, 0)), limits: limits, air: map[time.Duration][]func(){}}
	l.restartGateway()
	for _, outbox := range outboxes {
		sender := NewSender(SenderConfig{Room: room})
		for _, item := range outbox {
			l.must(sender.Add(item))
		}
		l.senders, l.outboxes = append(l.senders, sender), append(l.outboxes, slices.Clone(outbox))
	}
	return l
}

func (l *link) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}

// restartGateway is a power cut, which takes the latest chunks with it.
func (l *link) restartGateway() {
	for key, chunks := range l.store.chunks {
		l.store.chunks[key] = chunks[:max(0, len(chunks)-2)]
	}
	var err error
	l.receiver, err = OpenReceiver(&l.store, l.limits, l.now)
	l.must(err)
}

func (l *link) restartDevice(device int) {
	l.senders[device] = NewSender(SenderConfig{Room: room})
	for _, item := range l.outboxes[device] {
		l.must(l.senders[device].Resume(item))
	}
}

func (l *link) carry(arrive func()) {
	for again := true; again; again = l.random.Float64() < l.duplicate {
		if l.random.Float64() >= l.loss {
			at := l.now + time.Duration(1+l.random.IntN(l.delay+1))*time.Second
			l.air[at] = append(l.air[at], arrive)
		}
	}
}

func (l *link) gatewayHears(device int, chunk *fieldpb.Chunk) {
	out, err := l.receiver.Take(l.now, hal.NodeID(device), chunk)
	l.must(err)
	if out.Whole != nil {
		l.arrived = append(l.arrived, out.Key)
	}
	if out.Status != nil {
		l.statuses++
		l.carry(func() { l.deviceHears(device, out.Status) })
	}
	held := 0
	for _, p := range l.receiver.partials {
		held += len(p.data)
	}
	if held > l.limits.TotalBytes {
		l.t.Fatalf("the gateway holds %d bytes, over its limit of %d", held, l.limits.TotalBytes)
	}
}

func (l *link) deviceHears(device int, status *fieldpb.ChunkStatus) {
	end, ended := l.senders[device].Take(l.now, status)
	if !ended {
		return
	}
	if l.store.whole[Key{hal.NodeID(device), end.Ref}] == nil {
		l.t.Fatalf("the device let go of an item that the gateway lacks: %+v", end)
	}
	l.outboxes[device] = slices.DeleteFunc(l.outboxes[device], func(i Item) bool { return i.Ref() == end.Ref })
}

func (l *link) second() {
	l.now += time.Second
	for _, arrive := range l.air[l.now] {
		arrive()
	}
	delete(l.air, l.now)
	if l.random.Float64() < l.restart {
		l.restartGateway()
	}
	for device := range l.senders {
		if l.random.Float64() < l.restart {
			l.restartDevice(device)
		}
		l.turn(device)
	}
}

func (l *link) turn(device int) {
	due, ok := l.senders[device].Due()
	chunk := l.senders[device].Next(l.now)
	if (chunk != nil) != (ok && due <= l.now) {
		l.t.Fatalf("at %v Due says %v, %t, and Next gives %v", l.now, due, ok, chunk)
	}
	if proto.Size(chunk) > room {
		l.t.Fatalf("a chunk takes %d bytes", proto.Size(chunk))
	}
	if chunk != nil {
		l.chunks++
		l.carry(func() { l.gatewayHears(device, chunk) })
	}
}

// run goes on until every outbox is empty and nothing is in the air.
func (l *link) run() {
	for len(l.air) > 0 || slices.ContainsFunc(l.outboxes, func(items []Item) bool { return len(items) > 0 }) {
		if l.second(); l.now > 12*time.Hour {
			l.t.Fatalf("%d items arrived, and the rest are stuck", len(l.arrived))
		}
	}
}

// expectOnce checks that just these items arrived, each whole and once.
func (l *link) expectOnce(outboxes [][]Item) {
	l.t.Helper()
	for device, outbox := range outboxes {
		for _, item := range outbox {
			key := Key{hal.NodeID(device), item.Ref()}
			if !bytes.Equal(l.store.whole[key], item.Data) || !slices.Contains(l.arrived, key) {
				l.t.Errorf("%v did not arrive whole", key)
			}
		}
	}
	if want := len(slices.Concat(outboxes...)); len(l.arrived) != want {
		l.t.Errorf("%d items were delivered, not %d", len(l.arrived), want)
	}
}

func reports(devices int) (outboxes [][]Item) {
	for report := range uint32(devices) {
		outboxes = append(outboxes, []Item{itemOf(report, photo, 10_000), itemOf(report, clip, 1757), itemOf(report, preview, 600)})
	}
	return outboxes
}

var storm = weather{loss: 0.3, duplicate: 0.1, restart: 0.005, delay: 30}

func TestThroughLossReorderingAndRestartsEachItemArrivesWholeOnceAndPreviewFirst(t *testing.T) {
	outboxes := reports(3)
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			l := newLink(t, seed, storm, roomy, outboxes...)
			l.run()
			l.expectOnce(outboxes)
			for device, outbox := range outboxes {
				place := func(i Item) int { return slices.Index(l.arrived, Key{hal.NodeID(device), i.Ref()}) }
				if place(outbox[0]) < place(outbox[2]) {
					t.Errorf("device %d's photo came before its preview", device)
				}
			}
		})
	}
}

func TestDevicesTakeTurnsWhenTheGatewayHasRoomForTwoPhotos(t *testing.T) {
	outboxes := reports(6)
	tight := Limits{ItemBytes: 10_000, DeviceBytes: 10_000, TotalBytes: 20_000, Idle: time.Hour}
	for seed := range uint64(10) {
		l := newLink(t, seed, storm, tight, outboxes...)
		l.run()
		l.expectOnce(outboxes)
	}
}

func TestAPhotoCostsFewPacketsBeyondThoseThatAreLost(t *testing.T) {
	const seeds = 20
	for _, c := range []struct{ loss, chunks, statuses float64 }{{0, 64, 1}, {0.2, 1.1 * 64 / 0.8, 5}} {
		var chunks, statuses float64
		for seed := range uint64(seeds) {
			l := newLink(t, seed, weather{loss: c.loss}, roomy, []Item{itemOf(1<<31, photo, 10_000)})
			l.run()
			chunks += float64(l.chunks) / seeds
			statuses += float64(l.statuses) / seeds
		}
		t.Logf("at %.0f%% loss: %.1f packets up, %.1f down", 100*c.loss, chunks, statuses)
		if chunks > c.chunks+0.01 || statuses > c.statuses+0.01 {
			t.Errorf("want at most %v up and %v down", c.chunks, c.statuses)
		}
	}
}

func TestRestartsOnBothSidesRepeatOnlyWhatThePowerCutTook(t *testing.T) {
	l := newLink(t, 0, weather{}, roomy, []Item{itemOf(1<<31, photo, 10_000)})
	for range 40 {
		l.second()
	}
	l.restartGateway()
	l.restartDevice(0)
	l.run()
	if want := 64 + 2 + 1; l.chunks != want { // the photo, two chunks again, and a poll
		t.Errorf("%d packets were sent, not %d", l.chunks, want)
	}
}

func TestAnItemWithMoreChunksThanAStatusListsArrives(t *testing.T) {
	outbox := []Item{itemOf(1, photo, 64<<10), itemOf(1, clip, 1)}
	l := newLink(t, 1, weather{loss: 0.2}, roomy, outbox)
	l.run()
	l.expectOnce([][]Item{outbox})
}
