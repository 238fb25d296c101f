package wasm

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"go.etcd.io/bbolt"
)

const maxKeyBytes = 256

// A store holds every plugin's key-value space, in a file apart from the
// journal, so that no plugin's write can delay an incident's. A space is read
// into memory when first used, and written through.
type store struct {
	path string // "" keeps it in memory

	mu     sync.Mutex
	db     *bbolt.DB
	spaces map[string]*space // by label; nil once closed
}

type space struct {
	values map[string][]byte // never changed in place
	used   int               // bytes of keys and values
}

// A grantedStore is one plugin's part of the store.
type grantedStore struct {
	*store
	label string
	quota int // bytes
}

func (s *store) get(label, key string) (value []byte, found bool, err error) {
	err = s.with(label, func(sp *space) error {
		value, found = sp.values[key]
		return nil
	})
	return value, found, err
}

func (s *store) set(label, key string, value []byte, quota int) error {
	return s.with(label, func(sp *space) error {
		used := sp.used - sp.sizeOf(key) + len(key) + len(value)
		if used > quota && used > sp.used { // under a lowered quota it may still shrink
			return fmt.Errorf("the plugin's store is full: its quota is %v", byteSize(quota))
		}
		own := append([]byte{}, value...)
		if err := s.save(label, func(b *bbolt.Bucket) error { return b.Put([]byte(key), own) }); err != nil {
			return err
		}
		sp.values[key], sp.used = own, used
		return nil
	})
}

func (s *store) delete(label, key string) error {
	return s.with(label, func(sp *space) error {
		size := sp.sizeOf(key)
		if size == 0 {
			return nil
		}
		if err := s.save(label, func(b *bbolt.Bucket) error { return b.Delete([]byte(key)) }); err != nil {
			return err
		}
		delete(sp.values, key)
		sp.used -= size
		return nil
	})
}

func (sp *space) sizeOf(key string) int {
	if value, ok := sp.values[key]; ok {
		return len(key) + len(value)
	}
	return 0
}

// with runs use on a label's space, alone.
func (s *store) with(label string, use func(*space) error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil { // how bbolt reports a damaged page
			err = fmt.Errorf("the plugins' store is damaged; move %s away: %v", filepath.Base(s.path), cause)
		}
	}()
	if s.spaces == nil {
		return errors.New("the plugins' store is closed")
	}
	if s.spaces[label] == nil {
		sp, err := s.load(label)
		if err != nil {
			return fmt.Errorf("the plugins' store cannot be read: %w", err)
		}
		s.spaces[label] = sp
	}
	return use(s.spaces[label])
}

func (s *store) load(label string) (*space, error) {
	sp := &space{values: map[string][]byte{}}
	if s.path == "" {
		return sp, nil
	}
	if err := s.open(); err != nil {
		return nil, err
	}
	err := s.db.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket(bucketName(label))
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(key, value []byte) error {
			sp.values[string(key)] = bytes.Clone(value)
			sp.used += len(key) + len(value)
			return nil
		})
	})
	return sp, err
}

func (s *store) open() (err error) {
	if s.db != nil {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		return err
	}
	s.db, err = bbolt.Open(s.path, 0o600, &bbolt.Options{Timeout: time.Second})
	return err
}

func (s *store) save(label string, change func(*bbolt.Bucket) error) error {
	if s.db == nil {
		return nil
	}
	return s.db.Update(func(tx *bbolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists(bucketName(label))
		if err != nil {
			return err
		}
		return change(bucket)
	})
}

func bucketName(label string) []byte { return []byte("plugin/" + label) }

func (s *store) close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spaces = nil
	if s.db == nil {
		return nil
	}
	return s.db.Close()
}
