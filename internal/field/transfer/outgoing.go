package transfer

import (
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// An outgoing is an item on its way. It goes in rounds: the chunks that are
// thought to be missing, of which the last polls, and then a wait for the status.
type outgoing struct {
	Item
	shape
	ref Ref

	round   []int         // indexes still to send; empty while it waits
	pollAt  time.Duration // when to stop waiting and ask again
	silence int           // polls since the gateway last listed what is missing
	busy    bool          // the gateway's last word was that it has no room
	known   bool          // false from a restart until the first status
}

// cut finds the fewest chunks that each fit into room bytes when marshalled.
func cut(item Item, room int) (shape, error) {
	s := shape{kind: item.Kind, size: len(item.Data)}
	for s.count = 1; s.valid(); s.count++ {
		if longest := (s.size + s.count - 1) / s.count; longest < room && chunkBytes(item, s.count, longest) <= room {
			return s, nil
		}
	}
	return s, fmt.Errorf("an item of kind %d and %d bytes cannot be sent in packets of %d bytes", item.Kind, s.size, room)
}

// chunkBytes is the most that a chunk with so many bytes of data takes.
func chunkBytes(item Item, count, data int) int {
	return proto.Size(&fieldpb.Chunk{
		Report: item.Report, Item: 1, Kind: item.Kind, Size: uint32(len(item.Data)),
		Count: uint32(count), Index: uint32(count - 1), Data: item.Data[:data], Poll: true,
	})
}

func (o *outgoing) waiting() bool { return len(o.round) == 0 }

func (o *outgoing) barePoll() *fieldpb.Chunk {
	return &fieldpb.Chunk{
		Report: o.ref.Report, Item: o.ref.Check, Kind: o.kind,
		Size: uint32(o.size), Count: uint32(o.count), Poll: true,
	}
}

// next takes a chunk off the round, or polls if the round is over.
func (o *outgoing) next() *fieldpb.Chunk {
	chunk := o.barePoll()
	if o.waiting() {
		return chunk
	}
	index := o.round[0]
	o.round = o.round[1:]
	from, to := o.span(index)
	chunk.Index = uint32(index)
	chunk.Data = o.Data[from:to]
	chunk.Poll = o.waiting()
	return chunk
}

// repeat starts a round of the chunks that a status lists.
func (o *outgoing) repeat(status *fieldpb.ChunkStatus) {
	bitmap := status.GetMissing()
	for n := range 8 * min(len(bitmap), maxBitmapBytes) {
		index := int64(status.GetFirst()) + int64(n)
		if bitmap[n/8]&(1<<(n%8)) != 0 && index < int64(o.count) {
			o.round = append(o.round, int(index))
		}
	}
	o.silence, o.busy, o.known = 0, false, true
}
