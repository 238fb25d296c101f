package store

import (
	"errors"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// chunk is how many values one read transaction copies. An open transaction
// keeps the file from growing, and so would let a slow reader hold up a page.
const chunk = 512

// ErrOvertaken means that what a long read needed was removed under it.
var ErrOvertaken = errors.New("old records were removed while the store was being read: try again")

func firstLine(tx *bolt.Tx) uint64 { return max(1, metaNumber(tx, keyFirst)) }

// Span returns the numbers of the log's first and last lines.
func (s *Store) Span() (first, last uint64, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		mark, err := markOf(tx)
		first, last = firstLine(tx), mark.Head.Seq
		return err
	})
	return first, last, err
}

// LinesBetween copies those of the lines numbered first to last that are still
// kept, in one transaction. Ask for a few hundred at a time.
func (s *Store) LinesBetween(first, last uint64) (lines [][]byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucketLog).Cursor()
		for key, line := cursor.Seek(numberKey(max(first, firstLine(tx)))); key != nil && numberOf(key) <= last; key, line = cursor.Next() {
			lines = append(lines, slices.Clone(line))
		}
		return nil
	})
	return lines, err
}

// Lines calls visit with each line of the log, up to the end that it has now.
func (s *Store) Lines(visit func(line []byte) error) error {
	defer s.reading()()
	first, last, err := s.Span()
	if err != nil {
		return err
	}
	return s.linesFrom(first, last, visit)
}

func (s *Store) linesFrom(first, last uint64, visit func(line []byte) error) error {
	for ; first <= last; first += chunk {
		lines, err := s.LinesBetween(first, min(first+chunk-1, last))
		if err != nil {
			return err
		}
		if uint64(len(lines)) != min(chunk, last-first+1) {
			return s.missing(first)
		}
		for _, line := range lines {
			if err := visit(line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) missing(from uint64) error {
	if first, _, _ := s.Span(); first > from {
		return ErrOvertaken
	}
	return s.Note(Damaged(fmt.Sprintf("a record is missing at or soon after %d", from)))
}

// LinesBackward is Lines from the end of the log to its start.
func (s *Store) LinesBackward(visit func(line []byte) error) error {
	first, last, err := s.Span()
	for ; err == nil && last >= first; last -= min(last, chunk) {
		var lines [][]byte
		lines, err = s.LinesBetween(max(last, chunk)-chunk+1, last)
		for i := len(lines) - 1; err == nil && i >= 0; i-- {
			err = visit(lines[i])
		}
	}
	return err
}

// reading counts a long read until the result is called.
func (s *Store) reading() (done func()) {
	s.readers.Add(1)
	return func() { s.readers.Add(-1) }
}

// BeingRead reports whether an export or a backup is under way, which removing
// anything could overtake.
func (s *Store) BeingRead() bool { return s.readers.Load() > 0 }
