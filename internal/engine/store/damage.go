package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

// ErrDamaged means that the file does not hold what was written to it. A disk
// that is full, read-only or slow gives other errors.
var ErrDamaged = errors.New("the store is damaged")

// Damaged returns an ErrDamaged with its cause.
func Damaged(cause string) error { return fmt.Errorf("%w: %s", ErrDamaged, cause) }

// AsideMark is in the name of each file that was set aside as damaged.
const AsideMark = ".damaged-"

// maxCarried bounds the archived incidents that a new store takes from a damaged one.
const maxCarried = 10_000

// guard turns into errors the panics with which bbolt meets a damaged page, and
// the faults that a failing disk causes in mapped memory.
func guard(do func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = Damaged(fmt.Sprint(cause))
		}
	}()
	return do()
}

// rowSum is a row's share of keySum. bbolt has no checksum over what it holds.
func rowSum(key, value []byte) uint64 {
	if value == nil {
		return 0
	}
	return uint64(crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value))
}

// OpenDamaged opens a store that Open has found damaged, for whatever can still
// be read. It takes only a batch that is Fresh.
func OpenDamaged(path string, damage error) *Store {
	s := &Store{path: path}
	s.damage.Store(&damage)
	s.file, _ = openBolt(path, bolt.Options{Timeout: time.Second, ReadOnly: true})
	return s
}

// Note returns err. If that is an ErrDamaged, nothing more is written to the file.
func (s *Store) Note(err error) error {
	if errors.Is(err, ErrDamaged) {
		s.damage.CompareAndSwap(nil, &err)
	}
	return err
}

// Damage returns the first damage that was met, or nil.
func (s *Store) Damage() error {
	if damage := s.damage.Load(); damage != nil {
		return *damage
	}
	return nil
}

// renew sets the damaged file aside, and goes on in a new one that holds the
// batch, and what can be read of the archive and the links' rows.
func (s *Store) renew(b *Batch) error {
	archive, outbox := s.salvage(bucketArchive, maxCarried), s.salvage(bucketOutbox, -1)
	draft, err := build(s.path, func(w *writer) {
		w.putAll(bucketArchive, archive)
		w.putAll(bucketOutbox, outbox)
		w.batch(b)
	})
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	file, err := openBolt(draft, bolt.Options{})
	if err != nil {
		return err
	}
	if err := replace(s.path, draft, b.Mark.Clock.Wall); err != nil {
		return errors.Join(err, file.db.Close())
	}
	s.mu.Lock()
	old := s.file
	s.file = file
	s.damage.Store(nil)
	s.cuts.Add(1)
	s.mu.Unlock()
	if old != nil {
		go old.db.Close() // which never returns if a panic left it locked
	}
	return durable.SyncFolder(filepath.Dir(s.path))
}

// salvage copies a bucket from its end, up to the first damage.
func (s *Store) salvage(bucket []byte, most int) map[string][]byte {
	rows := map[string][]byte{}
	_ = s.view(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(bucket).Cursor()
		for key, value := cursor.Last(); key != nil && len(rows) != most; key, value = cursor.Prev() {
			if isSoundRow(key, value) {
				rows[string(key)] = slices.Clone(value)
			}
		}
		return nil
	})
	return rows
}

func isSoundRow(key, value []byte) bool {
	return len(key) > 0 && len(key) <= bolt.MaxKeySize && json.Valid(value)
}

// replace leaves a store at path at every moment, where the file system has links.
func replace(path, draft string, now time.Time) error {
	aside := asideName(path, now)
	if err := os.Link(path, aside); err != nil && !errors.Is(err, fs.ErrNotExist) {
		if err := os.Rename(path, aside); err != nil {
			return err
		}
	}
	return os.Rename(draft, path)
}

// SetAside renames a damaged file.
func SetAside(path string, now time.Time) error { return os.Rename(path, asideName(path, now)) }

func asideName(path string, now time.Time) string {
	for ; ; now = now.Add(time.Second) {
		name := path + AsideMark + now.UTC().Format("20060102T150405Z")
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}
