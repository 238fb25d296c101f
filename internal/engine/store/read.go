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
		mark, err = markOf(tx)
		return err
	})
	return mark, err
}

func markOf(tx *bolt.Tx) (mark Mark, err error) {
	if value := tx.Bucket(bucketMeta).Get(keyMark); value != nil && json.Unmarshal(value, &mark) != nil {
		return Mark{}, Damaged("its mark cannot be read")
	}
	return mark, nil
}

// Rows returns the whole state, if it and the mark are as they were written.
func (s *Store) Rows() (rows map[string][]byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		if err := checkSum(tx); err != nil {
			return err
		}
		rows = copyOf(tx.Bucket(bucketState))
		return nil
	})
	return rows, err
}

func checkSum(tx *bolt.Tx) error {
	sum := rowSum(keyMark, tx.Bucket(bucketMeta).Get(keyMark))
	_ = tx.Bucket(bucketState).ForEach(func(key, value []byte) error {
		sum += rowSum(key, value)
		return nil
	})
	if sum != metaNumber(tx, keySum) {
		return Damaged("the state does not match its checksum")
	}
	return nil
}

// Outbox returns the rows of all links.
func (s *Store) Outbox() (rows map[string][]byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		rows = copyOf(tx.Bucket(bucketOutbox))
		return nil
	})
	return rows, err
}

func copyOf(bucket *bolt.Bucket) map[string][]byte {
	rows := map[string][]byte{}
	_ = bucket.ForEach(func(key, value []byte) error {
		rows[string(key)] = slices.Clone(value)
		return nil
	})
	return rows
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
func (s *Store) Blob(hash string) ([]byte, error) { return s.get(bucketBlobs, []byte(hash)) }

func (s *Store) get(bucket, key []byte) (value []byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		value = slices.Clone(tx.Bucket(bucket).Get(key))
		return nil
	})
	return value, err
}

// Archive calls visit with each archived incident, by number.
func (s *Store) Archive(visit func(incident []byte) error) error {
	return s.scan(bucketArchive, func(_, incident []byte) error { return visit(incident) })
}

// scan copies a few entries at a time and visits them outside the transaction.
func (s *Store) scan(bucket []byte, visit func(key, value []byte) error) (err error) {
	for from := numberKey(0); err == nil && from != nil; {
		var entries []entry
		err = s.view(func(tx *bolt.Tx) error {
			cursor := tx.Bucket(bucket).Cursor()
			key, value := cursor.Seek(from)
			for ; key != nil && len(entries) < chunk; key, value = cursor.Next() {
				entries = append(entries, entry{bucket, slices.Clone(key), slices.Clone(value)})
			}
			from = slices.Clone(key)
			return nil
		})
		for i := 0; err == nil && i < len(entries); i++ {
			err = visit(entries[i].key, entries[i].value)
		}
	}
	return err
}
