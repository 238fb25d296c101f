package store

import (
	"slices"

	bolt "go.etcd.io/bbolt"
)

// ArchivedUpTo returns at most limit archived incidents, from the one with a
// number, or the nearest below it, downward.
func (s *Store) ArchivedUpTo(number, limit int) (incidents [][]byte, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucketArchive).Cursor()
		first := cursor.Prev
		if above, _ := cursor.Seek(numberKey(uint64(number) + 1)); above == nil {
			first = cursor.Last
		}
		for key, value := first(); key != nil && len(incidents) < limit; key, value = cursor.Prev() {
			incidents = append(incidents, slices.Clone(value))
		}
		return nil
	})
	return incidents, err
}
