package access

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// FileName is what a Book is called in a gateway's data folder.
const FileName = "access.json"

// A Book is the users, tokens and sessions in one file. Several processes may
// have it open: each sees another's change at its next call. While the file
// cannot be read, the Book admits nobody and takes no change.
type Book struct {
	path    string
	now     func() time.Time
	writing sync.Mutex // held through a change, so that readers never wait for the disk

	mu      sync.Mutex
	seen    fs.FileInfo // of the file that cached came from
	cached  *contents   // never altered, only replaced
	unsaved []session   // begun while the disk took no writes
	setup   digest      // of the set-up link's secret
	entries map[digest]entry
}

// Open reads the book at path, which need not exist yet. A damaged file is no
// error here, because a gateway must start without it: Err reports it.
func Open(path string) (*Book, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return &Book{path: path, now: time.Now, entries: map[digest]entry{}}, nil
}

// Err says why the book admits nobody, or is nil if it is sound.
func (b *Book) Err() error {
	_, err := b.read()
	return err
}

// read returns what the file holds now, at the cost of a stat if it is unchanged.
func (b *Book) read() (*contents, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	info, err := os.Stat(b.path)
	if err == nil && b.cached != nil && unchanged(b.seen, info) {
		return b.cached, nil
	}
	b.seen = info
	if b.cached, err = load(b.path); err != nil {
		return nil, err
	}
	if b.cached.admins() > 0 {
		b.setup = ""
	}
	return b.cached, nil
}

func unchanged(before, after fs.FileInfo) bool {
	return before != nil && os.SameFile(before, after) &&
		before.ModTime().Equal(after.ModTime()) && before.Size() == after.Size()
}

// change edits the file under its lock. Nothing is written if edit fails.
func (b *Book) change(edit func(*contents) error) error {
	b.writing.Lock()
	defer b.writing.Unlock()
	dir := filepath.Dir(b.path)
	if err := makeFolder(dir); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSaved, err)
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrNotSaved, err)
	}
	defer lock.Close()

	c, err := load(b.path)
	if err != nil {
		return err
	}
	if err := edit(c); err != nil {
		return err
	}
	c.Sessions = c.living(c.Sessions, b.now())
	if err := save(b.path, c); err != nil {
		return fmt.Errorf("%w: %w", ErrNotSaved, err)
	}
	return b.Err()
}

// stamp is the time as the file keeps it.
func (b *Book) stamp() time.Time { return b.now().UTC().Truncate(time.Second) }
