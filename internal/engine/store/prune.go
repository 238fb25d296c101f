package store

import (
	"cmp"
	"context"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// The most that one transaction removes. A page waits for no more than that.
const (
	linesAtOnce     = 4096
	incidentsAtOnce = 256
)

// Used returns the bytes of the file that are in use.
func (s *Store) Used() (used int64, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		stats := tx.DB().Stats()
		used = tx.Size() - int64(stats.FreePageN+stats.PendingPageN)*s.file.pageSize
		return nil
	})
	return used, err
}

// CutLog makes the log begin at a Stop, and removes the lines and snapshots
// before it in small steps. It also ends what an earlier call left undone.
func (s *Store) CutLog(ctx context.Context, first uint64) error {
	s.cuts.Add(1)
	for more := true; more && ctx.Err() == nil; {
		err := s.update(func(w *writer) {
			first = max(first, firstLine(w.tx))
			w.put(bucketMeta, keyFirst, numberKey(first))
			more = w.dropBelow(bucketLog, first, linesAtOnce) || w.dropBelow(bucketSnapshots, first, 4)
		})
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// dropBelow reports whether it stopped at most.
func (w *writer) dropBelow(bucket []byte, first uint64, most int) bool {
	var keys [][]byte
	cursor := w.tx.Bucket(bucket).Cursor()
	for key, _ := cursor.First(); key != nil && numberOf(key) < first && len(keys) < most; key, _ = cursor.Next() {
		keys = append(keys, slices.Clone(key))
	}
	for _, key := range keys {
		w.put(bucket, key, nil)
	}
	return len(keys) == most
}

// DropArchived removes archived incidents by number, in small steps.
func (s *Store) DropArchived(numbers []int) error {
	for some := range slices.Chunk(numbers, incidentsAtOnce) {
		s.cuts.Add(1)
		err := s.update(func(w *writer) {
			for _, number := range some {
				w.put(bucketArchive, numberKey(uint64(number)), nil)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// DropRevisions removes the revisions that no line of the log was written under,
// but for the spare that were live last, and the blobs that only they held.
func (s *Store) DropRevisions(spare int, blobsOf func(revision []byte) ([]string, error)) (dropped int, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		dropped = len(unneeded(tx, spare))
		return nil
	})
	if err != nil || dropped == 0 {
		return 0, err
	}
	s.cuts.Add(1)
	return dropped, s.update(func(w *writer) {
		for _, hash := range unneeded(w.tx, spare) {
			w.put(bucketRevisions, hash, nil)
			w.put(bucketRetired, hash, nil)
		}
		w.dropBlobs(blobsOf)
	})
}

func unneeded(tx *bolt.Tx, spare int) (hashes [][]byte) {
	retired := tx.Bucket(bucketRetired)
	_ = retired.ForEach(func(hash, _ []byte) error {
		hashes = append(hashes, slices.Clone(hash))
		return nil
	})
	lastLine := func(hash []byte) uint64 { return numberOf(retired.Get(hash)) }
	slices.SortFunc(hashes, func(a, b []byte) int { return cmp.Compare(lastLine(a), lastLine(b)) })
	hashes = hashes[:max(0, len(hashes)-spare)]
	return slices.DeleteFunc(hashes, func(hash []byte) bool { return lastLine(hash) >= firstLine(tx) })
}

func (w *writer) dropBlobs(blobsOf func(revision []byte) ([]string, error)) {
	orphans := map[string][]byte{}
	_ = w.tx.Bucket(bucketBlobs).ForEach(func(hash, _ []byte) error {
		orphans[string(hash)] = nil
		return nil
	})
	w.err = cmp.Or(w.err, w.tx.Bucket(bucketRevisions).ForEach(func(_, revision []byte) error {
		held, err := blobsOf(revision)
		for _, hash := range held {
			delete(orphans, hash)
		}
		return err
	}))
	w.putAll(bucketBlobs, orphans)
}
