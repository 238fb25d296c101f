package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A Stop is a checkpoint whose state is kept, so that a replay can begin there.
type Stop struct {
	Seq uint64
	At  event.Tick
}

func (s Stop) key() []byte { return append(numberKey(s.Seq), numberKey(uint64(s.At))...) }

// A Snapshot is the state at a Stop.
type Snapshot struct {
	Stop
	Rows map[string][]byte
}

// A packedRow is a line of a packed snapshot, which is JSON Lines under gzip.
type packedRow struct {
	Key   string          `json:"key"`
	Value json.RawMessage `json:"value"`
}

func (s *Snapshot) pack() []byte {
	var packed bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // the level is valid
	for _, key := range slices.Sorted(maps.Keys(s.Rows)) {
		if name, err := json.Marshal(key); err == nil && s.Rows[key] != nil {
			fmt.Fprintf(zipper, "{\"key\":%s,\"value\":%s}\n", name, s.Rows[key])
		}
	}
	_ = zipper.Close() // a Buffer takes every write
	return packed.Bytes()
}

// maxSnapshot bounds an unpacked snapshot, at many times the largest state.
const maxSnapshot = 128 << 20

func unpack(packed []byte) (map[string][]byte, error) {
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	rows, decoder := map[string][]byte{}, json.NewDecoder(io.LimitReader(text, maxSnapshot))
	for {
		var row packedRow
		if err := decoder.Decode(&row); errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		rows[row.Key] = row.Value
	}
}

// KeepSnapshot saves the state at a checkpoint.
func (s *Store) KeepSnapshot(snapshot *Snapshot) error {
	packed := snapshot.pack()
	return s.update(func(w *writer) { w.put(bucketSnapshots, snapshot.key(), packed) })
}

// Snapshot returns the rows of the state at a line, or nil if they were not kept.
func (s *Store) Snapshot(seq uint64) (map[string][]byte, error) {
	var packed []byte
	err := s.view(func(tx *bolt.Tx) error {
		if key, value := tx.Bucket(bucketSnapshots).Cursor().Seek(numberKey(seq)); numberOf(key) == seq {
			packed = slices.Clone(value)
		}
		return nil
	})
	if err != nil || packed == nil {
		return nil, err
	}
	rows, err := unpack(packed)
	if err != nil {
		return nil, fmt.Errorf("the snapshot at record %d cannot be read: %w", seq, err)
	}
	return rows, nil
}

// Stops lists the snapshots, oldest first.
func (s *Store) Stops() (stops []Stop, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		return tx.Bucket(bucketSnapshots).ForEach(func(key, _ []byte) error {
			stops = append(stops, Stop{Seq: numberOf(key), At: event.Tick(numberOf(key[8:]))})
			return nil
		})
	})
	return stops, err
}
