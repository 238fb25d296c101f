// Package store keeps the log, the state and the policy revisions in one bbolt
// file, and changes them only together. It does not look inside what it keeps.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

// Format is the version of the stored format. Raising it takes a migration.
const Format = 1

var (
	// ErrLocked means that another process has the store open.
	ErrLocked = errors.New("another process has the store open")
	// ErrNewer means that a later release wrote the store.
	ErrNewer = errors.New("the store was written by a later release of Tocsin: upgrade this one")
)

var (
	bucketMeta      = []byte("meta")      // the keys below
	bucketLog       = []byte("log")       // seq → line
	bucketState     = []byte("state")     // row key → JSON
	bucketSnapshots = []byte("snapshots") // a checkpoint's seq and tick → the state then, packed
	bucketArchive   = []byte("archive")   // incident number → JSON
	bucketRevisions = []byte("revisions") // hash → JSON
	bucketRetired   = []byte("retired")   // hash → the last seq under that revision
	bucketBlobs     = []byte("blobs")     // hash → a file of some revisions
	bucketOutbox    = []byte("outbox")    // row key → JSON

	buckets = [][]byte{
		bucketMeta, bucketLog, bucketState, bucketSnapshots, bucketArchive, bucketRevisions, bucketRetired, bucketBlobs, bucketOutbox,
	}

	keyFormat = []byte("format")
	keyMark   = []byte("mark")
	keyFirst  = []byte("first") // the seq that the log begins with
	keySum    = []byte("sum")   // over the mark and the state
)

// A Store is an open file. Its methods may be called concurrently.
type Store struct {
	path string
	// mu is held for reading by each transaction, and for writing by what must
	// have none under way.
	mu   sync.RWMutex
	file *boltFile // nil if it is too damaged to open

	damage  atomic.Pointer[error] // the first that was met
	readers atomic.Int32          // long reads under way
	cuts    atomic.Uint64         // how often something was removed
}

// Open opens a store for writing, and creates it if need be. It waits for at
// most patience for another process to let go.
func Open(path string, patience time.Duration) (*Store, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path); err != nil {
			return nil, err
		}
	}
	// Opening to write trusts the list of free pages, so look at that first.
	if err := checkFile(path, patience, checkFormat); err != nil {
		return nil, err
	}
	file, err := openBolt(path, bolt.Options{Timeout: patience})
	if err != nil {
		return nil, err
	}
	return &Store{path: path, file: file}, nil
}

// OpenReadOnly opens a store that exists.
func OpenReadOnly(path string, patience time.Duration) (*Store, error) {
	file, err := openBolt(path, bolt.Options{Timeout: patience, ReadOnly: true})
	if err != nil {
		return nil, err
	}
	s := &Store{path: path, file: file}
	if err := s.view(checkFormat); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func checkFormat(tx *bolt.Tx) error {
	meta := tx.Bucket(bucketMeta)
	if meta == nil {
		return Damaged("the file is not a Tocsin store")
	}
	format, err := strconv.Atoi(string(meta.Get(keyFormat)))
	if err != nil {
		return Damaged("it has no format version")
	}
	if format > Format {
		return fmt.Errorf("%w (its format is %d; this release reads up to %d)", ErrNewer, format, Format)
	}
	for _, name := range buckets {
		if tx.Bucket(name) == nil {
			return Damaged(fmt.Sprintf("it has lost its %s", name))
		}
	}
	return nil
}

func create(path string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	draft, err := build(path, func(*writer) {})
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	// Another process may have made a store meanwhile, and then that one stays.
	if err := durable.Link(draft, path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return errors.Join(durable.SyncFolder(dir), durable.SyncFolder(filepath.Dir(dir)))
}

// build makes a store under another name, so that a power cut leaves either a
// whole one or none.
func build(path string, fill func(*writer)) (draft string, err error) {
	draft = fmt.Sprintf("%s.new-%d", path, os.Getpid())
	_ = os.Remove(draft) // from a process that had our id and was cut off
	db, err := bolt.Open(draft, 0o600, nil)
	if err == nil {
		err = db.Update(func(tx *bolt.Tx) error {
			if err := createBuckets(tx); err != nil {
				return err
			}
			w := writer{tx: tx}
			w.put(bucketMeta, keyFormat, []byte(strconv.Itoa(Format)))
			fill(&w)
			return w.err
		})
		err = errors.Join(err, db.Close())
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return draft, err
}

func createBuckets(tx *bolt.Tx) error {
	for _, name := range buckets {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	return nil
}

// Close releases the file.
func (s *Store) Close() error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.file == nil {
		return nil
	}
	return s.file.db.Close()
}

func (s *Store) view(read func(*bolt.Tx) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.file == nil {
		return s.Damage()
	}
	return s.Note(guard(func() error { return s.file.db.View(read) }))
}

// update writes nothing to a file that is known to be damaged.
func (s *Store) update(write func(*writer)) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if err := s.Damage(); err != nil {
		return err
	}
	return s.Note(guard(func() error {
		return s.file.db.Update(func(tx *bolt.Tx) error {
			w := writer{tx: tx}
			if _, _, w.err = s.file.freelist(tx); w.err == nil {
				write(&w)
			}
			return w.err
		})
	}))
}
