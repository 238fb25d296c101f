package transfer

import (
	"encoding/hex"
	"errors"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// chunksOf returns an item's first round.
func chunksOf(t testing.TB, item Item, room int) (chunks []*fieldpb.Chunk) {
	t.Helper()
	sender := NewSender(SenderConfig{Room: room})
	if err := sender.Add(item); err != nil {
		t.Fatal(err)
	}
	for chunk := sender.Next(0); chunk != nil; chunk = sender.Next(0) {
		chunks = append(chunks, chunk)
	}
	return chunks
}

func receiver(t testing.TB, store Store, limits Limits) *Receiver {
	t.Helper()
	r, err := OpenReceiver(store, limits, 0)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// answer returns the state in the status for the last of the chunks.
func answer(r *Receiver, device hal.NodeID, chunks ...*fieldpb.Chunk) fieldpb.ChunkStatus_State {
	var out Outcome
	for _, chunk := range chunks {
		out, _ = r.Take(0, device, chunk)
	}
	return out.Status.GetState()
}

func wantState(t *testing.T, what string, got, want fieldpb.ChunkStatus_State) {
	t.Helper()
	if got != want {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

func TestTheExampleInTheManual(t *testing.T) {
	chunks := chunksOf(t, Item{Report: 7, Kind: fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT, Data: []byte("barn is on fire")}, 28)
	chunks[1].Poll = true // as the last of the second round
	r := receiver(t, &MemoryStore{}, roomy)
	var got []string
	for _, chunk := range []*fieldpb.Chunk{chunks[0], chunks[2], chunks[1]} {
		packets := []proto.Message{chunk}
		if out, _ := r.Take(0, 1, chunk); out.Status != nil {
			packets = append(packets, out.Status)
		}
		for _, packet := range packets {
			wire, _ := proto.Marshal(packet)
			got = append(got, hex.EncodeToString(wire))
		}
	}
	want := []string{
		"0d0700000015c9791f5b1801200f28033a056261726e20",
		"0d0700000015c9791f5b1801200f280330023a0520666972654001",
		"0d0700000015c9791f5b180120012a0101",
		"0d0700000015c9791f5b1801200f280330013a056973206f6e4001",
		"0d0700000015c9791f5b1802",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestReassemblyIsBoundedForEachItemEachDeviceAndAll(t *testing.T) {
	r := receiver(t, &MemoryStore{}, Limits{ItemBytes: 3000, DeviceBytes: 5000, TotalBytes: 7000, Idle: time.Hour})
	begin := func(device hal.NodeID, report uint32, size int) fieldpb.ChunkStatus_State {
		chunks := chunksOf(t, itemOf(report, photo, size), room)
		return answer(r, device, chunks[len(chunks)-1])
	}
	wantState(t, "a large item", begin(1, 1, 3001), fieldpb.ChunkStatus_STATE_REFUSED)
	wantState(t, "the first", begin(1, 2, 3000), fieldpb.ChunkStatus_STATE_MISSING)
	wantState(t, "past the device's share", begin(1, 3, 3000), fieldpb.ChunkStatus_STATE_BUSY)
	wantState(t, "another device", begin(2, 3, 3000), fieldpb.ChunkStatus_STATE_MISSING)
	wantState(t, "past the total", begin(3, 3, 3000), fieldpb.ChunkStatus_STATE_BUSY)
	if keys, _ := r.Expire(time.Hour - 1); len(keys) != 0 {
		t.Errorf("%v expired early", keys)
	}
	if keys, _ := r.Expire(time.Hour); len(keys) != 2 {
		t.Errorf("%v expired, not both items", keys)
	}
	wantState(t, "once there is room", begin(3, 3, 3000), fieldpb.ChunkStatus_STATE_MISSING)
}

func TestADamagedItemIsAskedForAgainAndThenRefused(t *testing.T) {
	item := itemOf(1, photo, 500)
	good, bad := chunksOf(t, item, room), chunksOf(t, item, room)
	bad[1].Data = make([]byte, len(bad[1].GetData()))
	r := receiver(t, &MemoryStore{}, roomy)
	wantState(t, "damaged", answer(r, 1, bad...), fieldpb.ChunkStatus_STATE_MISSING)
	wantState(t, "then sound", answer(r, 1, good...), fieldpb.ChunkStatus_STATE_DONE)
	wantState(t, "damaged twice", answer(r, 2, slices.Concat(bad, bad)...), fieldpb.ChunkStatus_STATE_REFUSED)
}

type fullStore struct {
	MemoryStore
	full bool
}

func (s *fullStore) Finish(key Key, data []byte) error {
	if s.full {
		return errors.New("full")
	}
	return s.MemoryStore.Finish(key, data)
}

func TestAnItemIsNotDoneUntilItIsSaved(t *testing.T) {
	store, chunks := &fullStore{full: true}, chunksOf(t, itemOf(1, photo, 500), room)
	r := receiver(t, store, roomy)
	wantState(t, "a full store", answer(r, 1, chunks...), fieldpb.ChunkStatus_STATE_BUSY)
	store.full = false
	wantState(t, "the next poll", answer(r, 1, chunks[len(chunks)-1]), fieldpb.ChunkStatus_STATE_DONE)
}

func TestADeviceOutOfRangeBacksOffAndKeepsMostOfItsOutbox(t *testing.T) {
	sender := NewSender(SenderConfig{Room: room})
	for report := range uint32(5) {
		_ = sender.Add(itemOf(report, clip, 100))
	}
	var polls []int
	for second := range 1000 {
		for chunk := sender.Next(time.Duration(second) * time.Second); chunk != nil; chunk = sender.Next(time.Duration(second) * time.Second) {
			if chunk.GetReport() >= window {
				t.Fatalf("item %d was sent to nobody", chunk.GetReport())
			}
			if chunk.GetReport() == 0 {
				polls = append(polls, second)
			}
		}
	}
	if want := []int{0, 20, 40, 60, 100, 180, 340, 640, 940}; !slices.Equal(polls, want) {
		t.Errorf("it polled at %v, want %v", polls, want)
	}
	if sender.Retry(); sender.Next(1000*time.Second) == nil {
		t.Error("it still waits after the gateway was heard")
	}
}

func FuzzEitherSide(f *testing.F) {
	item := itemOf(1, photo, 300)
	chunks := chunksOf(f, item, room)
	first, _ := proto.Marshal(chunks[0])
	last, _ := proto.Marshal(chunks[1])
	f.Add(first, last)
	f.Fuzz(func(t *testing.T, a, b []byte) {
		r, sender := receiver(t, &MemoryStore{}, roomy), NewSender(SenderConfig{Room: room})
		_ = sender.Resume(item)
		for _, wire := range [][]byte{a, b} {
			chunk, status := &fieldpb.Chunk{}, &fieldpb.ChunkStatus{}
			if proto.Unmarshal(wire, chunk) == nil {
				out, _ := r.Take(0, 1, chunk)
				if out.Whole != nil && (Item{Report: out.Report, Data: out.Whole}).Ref() != out.Ref {
					t.Error("an item that fails its check was delivered")
				}
			}
			if proto.Unmarshal(wire, status) == nil {
				sender.Take(0, status)
			}
			if next := sender.Next(time.Hour); next != nil && !wellFormed(next) {
				t.Errorf("the sender made %v", next)
			}
		}
	})
}
