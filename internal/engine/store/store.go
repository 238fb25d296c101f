// Package store keeps the log, the state and the policy revisions in one bbolt
// file, and changes them only together. It does not look inside what it keeps.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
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
	bucketMeta      = []byte("meta")      // keyFormat and keyMark
	bucketLog       = []byte("log")       // seq → line
	bucketState     = []byte("state")     // row key → JSON
	bucketArchive   = []byte("archive")   // incident number → JSON
	bucketRevisions = []byte("revisions") // hash → JSON
	bucketBlobs     = []byte("blobs")     // hash → a file of some revisions
	bucketOutbox    = []byte("outbox")    // row key → JSON; made when a link first needs it

	keyFormat = []byte("format")
	keyMark   = []byte("mark")
)

// A Store is an open file. Its methods may be called concurrently.
type Store struct {
	db *bolt.DB
}

// Open opens a store for writing, and creates it if need be. It waits for at
// most patience for another process to let go.
func Open(path string, patience time.Duration) (*Store, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path); err != nil {
			return nil, err
		}
	}
	return open(path, &bolt.Options{Timeout: patience, NoStatistics: true})
}

// OpenReadOnly opens a store that exists.
func OpenReadOnly(path string, patience time.Duration) (*Store, error) {
	return open(path, &bolt.Options{Timeout: patience, ReadOnly: true})
}

func open(path string, options *bolt.Options) (*Store, error) {
	s := &Store{}
	err := guard(func() (err error) {
		s.db, err = bolt.Open(path, 0o600, options)
		return err
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, ErrLocked
	}
	if err != nil {
		return nil, err
	}
	if err := s.view(checkFormat); err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	return s, nil
}

func checkFormat(tx *bolt.Tx) error {
	meta := tx.Bucket(bucketMeta)
	if meta == nil {
		return errors.New("the file is not a Tocsin store")
	}
	format, err := strconv.Atoi(string(meta.Get(keyFormat)))
	if err != nil {
		return fmt.Errorf("the store has no format version: %w", err)
	}
	if format > Format {
		return fmt.Errorf("%w (its format is %d; this release reads up to %d)", ErrNewer, format, Format)
	}
	return nil
}

// create builds the file under another name, so that a power cut leaves either
// a whole store or none.
func create(path string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	draft := fmt.Sprintf("%s.new-%d", path, os.Getpid())
	defer os.Remove(draft)
	_ = os.Remove(draft) // from a process that had our id and was cut off
	db, err := bolt.Open(draft, 0o600, nil)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{bucketMeta, bucketLog, bucketState, bucketArchive, bucketRevisions, bucketBlobs} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return tx.Bucket(bucketMeta).Put(keyFormat, []byte(strconv.Itoa(Format)))
	})
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	// A link never replaces a store that another process made meanwhile, but
	// not every file system has links.
	if err := os.Link(draft, path); err != nil && !errors.Is(err, fs.ErrExist) {
		if err := os.Rename(draft, path); err != nil {
			return err
		}
	}
	return errors.Join(syncDir(dir), syncDir(filepath.Dir(dir)))
}

func syncDir(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// Close releases the file.
func (s *Store) Close() error { return s.db.Close() }

func (s *Store) view(read func(*bolt.Tx) error) error {
	return guard(func() error { return s.db.View(read) })
}

// guard turns into errors the panics with which bbolt meets a damaged page, and
// the faults that a failing disk causes in mapped memory.
func guard(do func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the store is damaged: %v", cause)
		}
	}()
	return do()
}
