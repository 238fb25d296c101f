package store

import (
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
	Blobs     map[string][]byte // written only if they are not there
}

// NewBatch returns an empty batch that follows a mark.
func NewBatch(after Mark) *Batch {
	return &Batch{
		Mark: after, Rows: map[string][]byte{}, Outbox: map[string][]byte{}, Archive: map[int][]byte{},
		Revisions: map[string][]byte{}, Blobs: map[string][]byte{},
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
	maps.Copy(b.Blobs, next.Blobs)
}

// Commit writes all of a batch or none of it, and returns once it is on the disk.
func (s *Store) Commit(b *Batch) error {
	mark, err := json.Marshal(b.Mark)
	if err != nil {
		return err
	}
	return guard(func() error {
		return s.db.Update(func(tx *bolt.Tx) error {
			w := writer{tx: tx}
			w.lines(b.Mark.Head.Seq, b.Lines)
			for _, key := range slices.Sorted(maps.Keys(b.Rows)) {
				w.put(bucketState, []byte(key), b.Rows[key])
			}
			w.outbox(b.Outbox)
			for number, incident := range b.Archive {
				w.put(bucketArchive, numberKey(uint64(number)), incident)
			}
			for hash, revision := range b.Revisions {
				w.put(bucketRevisions, []byte(hash), revision)
			}
			for hash, blob := range b.Blobs {
				if tx.Bucket(bucketBlobs).Get([]byte(hash)) == nil {
					w.put(bucketBlobs, []byte(hash), blob)
				}
			}
			w.put(bucketMeta, keyMark, mark)
			return w.err
		})
	})
}

// A writer keeps the first error of a transaction.
type writer struct {
	tx  *bolt.Tx
	err error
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

func (w *writer) lines(last uint64, lines [][]byte) {
	w.tx.Bucket(bucketLog).FillPercent = 1 // the log only grows at its end
	first := last - uint64(len(lines)) + 1
	for i, line := range lines {
		w.put(bucketLog, numberKey(first+uint64(i)), line)
	}
}

func (w *writer) outbox(rows map[string][]byte) {
	if len(rows) > 0 && w.err == nil {
		_, w.err = w.tx.CreateBucketIfNotExists(bucketOutbox)
	}
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		w.put(bucketOutbox, []byte(key), rows[key])
	}
}

func numberKey(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }
