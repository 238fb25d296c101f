package store

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Mark says where the store stands after its last commit.
type Mark struct {
	Head     audit.Head `json:"head"`
	Revision string     `json:"revision"` // the live one; empty in a new store
	// At and Clock are one moment on both clocks, from which the next run works
	// out how long the gateway was off.
	At    event.Tick  `json:"at_ns"`
	Clock hal.Reading `json:"clock"`

	SweptAt event.Tick `json:"swept_at_ns"` // when retention was last applied
	Grown   int        `json:"grown"`       // bytes since the last checkpoint
}

// A Batch is what one transaction writes. Committing it twice does no harm, so
// a commit whose outcome is in doubt can be tried again.
type Batch struct {
	Mark      Mark
	Lines     [][]byte          // the last is at Mark.Head
	Rows      map[string][]byte // a nil value deletes
	Outbox    map[string][]byte // the links' rows, likewise
	Archive   map[int][]byte
	Revisions map[string][]byte
	Retired   map[string]uint64 // the last line under a revision; 0 for one that is live again
	Blobs     map[string][]byte // written only if they are not there
	// Fresh is set in a batch that can take the place of a damaged store. Its
	// lines begin with a checkpoint, and it has every row and the live revision.
	Fresh *Snapshot
}

// NewBatch returns an empty batch that follows a mark.
func NewBatch(after Mark) *Batch {
	return &Batch{
		Mark: after, Rows: map[string][]byte{}, Outbox: map[string][]byte{}, Archive: map[int][]byte{},
		Revisions: map[string][]byte{}, Retired: map[string]uint64{}, Blobs: map[string][]byte{},
	}
}

// Absorb adds to b the batch that comes after it.
func (b *Batch) Absorb(next *Batch) {
	b.Mark = next.Mark
	b.Lines = append(b.Lines, next.Lines...)
	maps.Copy(b.Rows, next.Rows)
	maps.Copy(b.Outbox, next.Outbox)
	maps.Copy(b.Archive, next.Archive)
	maps.Copy(b.Revisions, next.Revisions)
	maps.Copy(b.Retired, next.Retired)
	maps.Copy(b.Blobs, next.Blobs)
}

// Commit writes all of a batch or none of it, and returns once it is on the disk.
func (s *Store) Commit(b *Batch) error {
	if b.Fresh != nil && s.Damage() != nil {
		return s.renew(b)
	}
	return s.update(func(w *writer) { w.batch(b) })
}

// A writer keeps the first error of a transaction.
type writer struct {
	tx  *bolt.Tx
	sum uint64
	err error
}

func (w *writer) batch(b *Batch) {
	first := b.Mark.Head.Seq - uint64(len(b.Lines)) + 1
	w.tx.Bucket(bucketLog).FillPercent = 1 // the log only grows at its end
	for i, line := range b.Lines {
		w.put(bucketLog, numberKey(first+uint64(i)), line)
	}
	if b.Fresh != nil {
		w.put(bucketMeta, keyFirst, numberKey(first))
		w.put(bucketSnapshots, b.Fresh.key(), b.Fresh.pack())
	}
	w.putAll(bucketOutbox, b.Outbox)
	for number, incident := range b.Archive {
		w.put(bucketArchive, numberKey(uint64(number)), incident)
	}
	w.revisions(b)
	w.state(b)
}

func (w *writer) revisions(b *Batch) {
	w.putAll(bucketRevisions, b.Revisions)
	for hash, seq := range b.Retired {
		if seq == 0 {
			w.put(bucketRetired, []byte(hash), nil)
		} else {
			w.put(bucketRetired, []byte(hash), numberKey(seq))
		}
	}
	for hash, blob := range b.Blobs {
		if w.tx.Bucket(bucketBlobs).Get([]byte(hash)) == nil {
			w.put(bucketBlobs, []byte(hash), blob)
		}
	}
}

func (w *writer) state(b *Batch) {
	mark, err := json.Marshal(b.Mark)
	w.err, w.sum = cmp.Or(w.err, err), metaNumber(w.tx, keySum)
	for _, key := range slices.Sorted(maps.Keys(b.Rows)) {
		w.putSummed(bucketState, []byte(key), b.Rows[key])
	}
	w.putSummed(bucketMeta, keyMark, mark)
	w.put(bucketMeta, keySum, numberKey(w.sum))
}

func (w *writer) putSummed(bucket, key, value []byte) {
	w.sum += rowSum(key, value) - rowSum(key, w.tx.Bucket(bucket).Get(key))
	w.put(bucket, key, value)
}

func (w *writer) putAll(bucket []byte, rows map[string][]byte) {
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		w.put(bucket, []byte(key), rows[key])
	}
}

func (w *writer) put(bucket, key, value []byte) {
	switch {
	case w.err != nil:
	case value == nil:
		w.err = w.tx.Bucket(bucket).Delete(key)
	default:
		w.err = w.tx.Bucket(bucket).Put(key, value)
	}
}

func numberKey(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

// numberOf reads the number that a key begins with, or 0.
func numberOf(key []byte) uint64 {
	if len(key) < 8 {
		return 0
	}
	return binary.BigEndian.Uint64(key)
}

func metaNumber(tx *bolt.Tx, key []byte) uint64 { return numberOf(tx.Bucket(bucketMeta).Get(key)) }
