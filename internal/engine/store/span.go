package store

import (
	"bytes"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// LinesBetween copies the lines numbered first to last, in one transaction. Ask
// for a few hundred at a time: a long one would hold up a commit that grows the file.
func (s *Store) LinesBetween(first, last uint64) (lines [][]byte, err error) {
	end := numberKey(last)
	err = s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucketLog).Cursor()
		for key, line := cursor.Seek(numberKey(first)); key != nil && bytes.Compare(key, end) <= 0; key, line = cursor.Next() {
			lines = append(lines, slices.Clone(line))
		}
		return nil
	})
	return lines, err
}
