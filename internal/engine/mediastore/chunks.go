package mediastore

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// An unfinished item is a file of records, each a two-byte length and a sealed chunk.

var _ transfer.Store = (*Store)(nil)

// Append implements transfer.Store.
func (s *Store) Append(key transfer.Key, chunk *fieldpb.Chunk) error {
	plain, err := proto.Marshal(chunk)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.readyToWrite(); err != nil {
		return err
	}
	record := binary.BigEndian.AppendUint16(nil, uint16(len(plain)+s.aead.Overhead()))
	record = s.aead.Seal(record, nil, plain, []byte(key.String()+partialFile))
	return appendTo(s.path(key.String(), partialFile), record)
}

// Chunks implements transfer.Store.
func (s *Store) Chunks() (map[transfer.Key][]*fieldpb.Chunk, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	files, err := os.ReadDir(s.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	saved := map[transfer.Key][]*fieldpb.Chunk{}
	for _, file := range files {
		id, isPartial := strings.CutSuffix(file.Name(), partialFile)
		if key, ok := transfer.ParseKey(id); ok && isPartial {
			chunks, readErr := s.readChunks(file.Name())
			saved[key], err = chunks, errors.Join(err, readErr)
		}
	}
	return saved, err
}

// readChunks cuts a file off at the first record that a power cut has torn.
func (s *Store) readChunks(name string) (chunks []*fieldpb.Chunk, err error) {
	if err := s.readKey(); err != nil {
		return nil, err
	}
	path := filepath.Join(s.dir, name)
	records, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	chunks, good := s.openRecords(records, name)
	if good == 0 {
		return nil, remove(path)
	}
	return chunks, os.Truncate(path, int64(good))
}

func (s *Store) openRecords(records []byte, name string) (chunks []*fieldpb.Chunk, good int) {
	for good+2 <= len(records) {
		end := good + 2 + int(binary.BigEndian.Uint16(records[good:]))
		if end > len(records) {
			break
		}
		chunk := &fieldpb.Chunk{}
		plain, err := s.aead.Open(nil, nil, records[good+2:end], []byte(name))
		if err != nil || proto.Unmarshal(plain, chunk) != nil {
			break
		}
		chunks, good = append(chunks, chunk), end
	}
	return chunks, good
}

// Drop implements transfer.Store.
func (s *Store) Drop(key transfer.Key) error { return remove(s.path(key.String(), partialFile)) }

// Finish implements transfer.Store.
func (s *Store) Finish(key transfer.Key, data []byte) error { return s.Put(key.String(), data) }

// Finished implements transfer.Store.
func (s *Store) Finished(key transfer.Key) ([]byte, error) {
	data, err := s.Get(key.String())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}
