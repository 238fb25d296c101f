package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// Mark returns where the store stands.
func (s *Store) Mark() (mark Mark, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		if value := tx.Bucket(bucketMeta).Get(keyMark); value != nil {
			return json.Unmarshal(value, &mark)
		}
		return nil
	})
	return mark, err
}

// Rows returns the whole state.
func (s *Store) Rows() (map[string][]byte, error) { return s.all(bucketState) }

// Outbox returns the rows of all links.
func (s *Store) Outbox() (map[string][]byte, error) { return s.all(bucketOutbox) }

func (s *Store) all(bucket []byte) (map[string][]byte, error) {
	rows := map[string][]byte{}
	return rows, s.view(func(tx *bolt.Tx) error {
		if tx.Bucket(bucket) == nil && bytes.Equal(bucket, bucketOutbox) {
			return nil
		}
		return tx.Bucket(bucket).ForEach(func(key, value []byte) error {
			rows[string(key)] = slices.Clone(value)
			return nil
		})
	})
}

// Revision returns the revision whose hash begins with prefix.
func (s *Store) Revision(prefix string) (revision []byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucketRevisions).Cursor()
		key, value := cursor.Seek([]byte(prefix))
		if key == nil || !bytes.HasPrefix(key, []byte(prefix)) {
			return fmt.Errorf("the store has no revision %q", prefix)
		}
		revision = slices.Clone(value)
		if key, _ := cursor.Next(); key != nil && bytes.HasPrefix(key, []byte(prefix)) {
			return fmt.Errorf("more than one revision begins with %q", prefix)
		}
		return nil
	})
	return revision, err
}

// Blob returns a file of a revision. One that is not there comes back empty.
func (s *Store) Blob(hash string) (blob []byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		blob = slices.Clone(tx.Bucket(bucketBlobs).Get([]byte(hash)))
		return nil
	})
	return blob, err
}

// Lines calls visit with each line of the log, up to the end that it has now.
func (s *Store) Lines(visit func(line []byte) error) error { return s.scan(bucketLog, visit) }

// LinesBackward is Lines from the end of the log to its start.
func (s *Store) LinesBackward(visit func(line []byte) error) error {
	mark, err := s.Mark()
	for next := mark.Head.Seq; err == nil && next > 0; {
		var lines [][]byte
		err = s.view(func(tx *bolt.Tx) error {
			for ; next > 0 && len(lines) < chunk; next-- {
				lines = append(lines, slices.Clone(tx.Bucket(bucketLog).Get(numberKey(next))))
			}
			return nil
		})
		for i := 0; err == nil && i < len(lines); i++ {
			err = visit(lines[i])
		}
	}
	return err
}

// chunk is how many values one read transaction copies.
const chunk = 512

// Archive calls visit with each archived incident, by number.
func (s *Store) Archive(visit func(incident []byte) error) error { return s.scan(bucketArchive, visit) }

// scan copies a few values at a time and visits them outside the transaction.
// An open transaction would keep the file from growing, and so let a slow reader
// hold up a page.
func (s *Store) scan(bucket []byte, visit func(value []byte) error) error {
	var last []byte
	err := s.view(func(tx *bolt.Tx) error {
		key, _ := tx.Bucket(bucket).Cursor().Last()
		last = slices.Clone(key)
		return nil
	})
	for from := numberKey(0); err == nil && from != nil; {
		var values [][]byte
		err = s.view(func(tx *bolt.Tx) error {
			cursor := tx.Bucket(bucket).Cursor()
			key, value := cursor.Seek(from)
			for from = nil; key != nil && bytes.Compare(key, last) <= 0; key, value = cursor.Next() {
				if len(values) == chunk {
					from = slices.Clone(key)
					break
				}
				values = append(values, slices.Clone(value))
			}
			return nil
		})
		for i := 0; err == nil && i < len(values); i++ {
			err = visit(values[i])
		}
	}
	return err
}
