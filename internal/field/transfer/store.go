package transfer

import (
	"maps"

	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A Store keeps what a Receiver has, across restarts.
type Store interface {
	// Chunks returns what was appended to each item that is not finished.
	Chunks() (map[Key][]*fieldpb.Chunk, error)
	// Append need not be durable: a chunk that is lost is asked for again.
	Append(Key, *fieldpb.Chunk) error
	// Drop forgets an item's chunks.
	Drop(Key) error
	// Finish keeps a whole item. It must be durable when it returns.
	Finish(Key, []byte) error
	// Finished returns a whole item, or nil.
	Finished(Key) ([]byte, error)
}

// A MemoryStore is a Store for a simulated gateway. Its zero value is empty.
type MemoryStore struct {
	chunks map[Key][]*fieldpb.Chunk
	whole  map[Key][]byte
}

// Chunks implements Store.
func (m *MemoryStore) Chunks() (map[Key][]*fieldpb.Chunk, error) { return maps.Clone(m.chunks), nil }

// Append implements Store.
func (m *MemoryStore) Append(key Key, chunk *fieldpb.Chunk) error {
	if m.chunks == nil {
		m.chunks = map[Key][]*fieldpb.Chunk{}
	}
	m.chunks[key] = append(m.chunks[key], chunk)
	return nil
}

// Drop implements Store.
func (m *MemoryStore) Drop(key Key) error {
	delete(m.chunks, key)
	return nil
}

// Finish implements Store.
func (m *MemoryStore) Finish(key Key, data []byte) error {
	if m.whole == nil {
		m.whole = map[Key][]byte{}
	}
	m.whole[key] = data
	return nil
}

// Finished implements Store.
func (m *MemoryStore) Finished(key Key) ([]byte, error) { return m.whole[key], nil }
