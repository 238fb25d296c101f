// Package mediastore keeps photos, clips and their unfinished chunks in a
// folder, bounded and encrypted. It has its own lock and files, so its work
// never holds up the gateway's log. It knows nothing of incidents.
package mediastore

import (
	"crypto/cipher"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

// The endings of the files.
const (
	wholeFile   = ".item"
	partialFile = ".part"
	tempFile    = durable.Ending
)

// ErrFull means that an item would take the store past its limits.
var ErrFull = errors.New("the media store is full: delete old items with `tocsin media purge`, or raise store and store_items in the policy's media block")

var idSyntax = regexp.MustCompile(`^[0-9a-z-]{1,64}$`)

// Limits bound the whole items.
type Limits struct{ Bytes, Items int }

// A Store is one folder. It is safe for concurrent use, and touches the disk
// only when first asked to.
type Store struct {
	dir, keyFile string

	mu     sync.Mutex
	limits Limits
	items  map[string]entry // nil until the folder has been read
	aead   cipher.AEAD      // nil until the key has been read or made
}

type entry struct {
	size    int // on the disk
	written time.Time
}

// New returns the store in dir, whose key is in keyFile. Neither need exist yet.
func New(dir, keyFile string) *Store { return &Store{dir: dir, keyFile: keyFile} }

// SetLimits applies to what is put from now on.
func (s *Store) SetLimits(limits Limits) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.limits = limits
}

func (s *Store) path(id, ending string) string { return filepath.Join(s.dir, id+ending) }

// list reads the folder once, and clears away writes that a power cut interrupted.
func (s *Store) list() error {
	if s.items != nil {
		return nil
	}
	files, err := os.ReadDir(s.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	s.items = map[string]entry{}
	for _, file := range files {
		id, isWhole := strings.CutSuffix(file.Name(), wholeFile)
		if info, err := file.Info(); isWhole && err == nil {
			s.items[id] = entry{size: int(info.Size()), written: info.ModTime()}
		}
		if strings.HasSuffix(file.Name(), tempFile) {
			_ = os.Remove(filepath.Join(s.dir, file.Name())) // it does no harm if it stays
		}
	}
	return nil
}

// Put saves an item, in place of any with that id. It is durable when Put returns.
func (s *Store) Put(id string, data []byte) error {
	if !idSyntax.MatchString(id) {
		return fmt.Errorf("%q is no id for an item", id)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.readyToWrite(); err != nil {
		return err
	}
	sealed := s.aead.Seal(nil, nil, data, []byte(id+wholeFile))
	if !s.hasRoom(id, len(sealed)) {
		return ErrFull
	}
	if err := durable.WriteFile(s.path(id, wholeFile), sealed); err != nil {
		return err
	}
	s.items[id] = entry{size: len(sealed), written: time.Now()}
	return nil
}

func (s *Store) hasRoom(id string, size int) bool {
	if old, replaces := s.items[id]; replaces && size <= old.size {
		return true
	}
	bytes, items := size, 1
	for other, e := range s.items {
		if other != id {
			bytes += e.size
			items++
		}
	}
	return bytes <= s.limits.Bytes && items <= s.limits.Items
}

// Get returns an item, or an error that is fs.ErrNotExist if there is none.
func (s *Store) Get(id string) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.list(); err != nil {
		return nil, err
	}
	if _, ok := s.items[id]; !ok {
		return nil, fs.ErrNotExist
	}
	if err := s.readKey(); err != nil {
		return nil, err
	}
	sealed, err := os.ReadFile(s.path(id, wholeFile))
	if err != nil {
		return nil, err
	}
	data, err := s.aead.Open(sealed[:0], nil, sealed, []byte(id+wholeFile))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged, or was not saved under the key in %s", s.path(id, wholeFile), s.keyFile)
	}
	return data, nil
}

// Delete removes an item, if it is there.
func (s *Store) Delete(id string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.list(); err != nil {
		return err
	}
	if _, ok := s.items[id]; !ok {
		return nil
	}
	if err := remove(s.path(id, wholeFile)); err != nil {
		return err
	}
	delete(s.items, id)
	return nil
}

// WrittenBefore returns the ids of the items that were saved before a time.
func (s *Store) WrittenBefore(t time.Time) (ids []string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	err = s.list()
	for id, e := range s.items {
		if e.written.Before(t) {
			ids = append(ids, id)
		}
	}
	return ids, err
}
