package store

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
)

const (
	pagesAtOnce = 64
	wipeRetry   = 10 * time.Millisecond
)

// Wipe overwrites the file's free pages with zeros, since bbolt leaves in them
// what was removed. It takes a few pages at a time, when nothing else is going on.
func (s *Store) Wipe(ctx context.Context) error {
	var free []int64
	err := s.alone(ctx, func(tx *bolt.Tx) (err error) {
		free, err = s.file.freePages(tx)
		return err
	})
	for pages := range slices.Chunk(free, pagesAtOnce) {
		if err != nil {
			break
		}
		var file *boltFile
		err = s.alone(ctx, func(tx *bolt.Tx) error {
			file = s.file
			return file.wipe(tx, pages)
		})
		if err == nil {
			err = file.raw.Sync() // or the next commit would have all of it to flush
		}
	}
	return err
}

// alone runs do while no other transaction is open, so that none can be using a
// page that is listed as free. It never queues for the lock, as commits would
// then queue behind it.
func (s *Store) alone(ctx context.Context, do func(*bolt.Tx) error) error {
	for !s.mu.TryLock() {
		select {
		case <-time.After(wipeRetry):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	defer s.mu.Unlock()
	if err := cmp.Or(ctx.Err(), s.Damage()); err != nil {
		return err
	}
	return s.Note(guard(func() error { return s.file.db.View(do) }))
}

func (f *boltFile) wipe(tx *bolt.Tx, pages []int64) error {
	zeros, page := make([]byte, f.pageSize), make([]byte, f.pageSize)
	for _, id := range pages {
		info, err := tx.Page(int(id))
		if err != nil {
			return err
		}
		if info == nil || info.Type != "free" {
			continue // it has been used again
		}
		if err = f.readAt(page, id*f.pageSize); err == nil && !bytes.Equal(page, zeros) {
			_, err = f.raw.WriteAt(zeros, id*f.pageSize)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
