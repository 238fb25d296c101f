// Package spool keeps the packets that a command took from a radio while no
// gateway ran, until one does. A radio forgets what it hands over, and any of it
// may be a call. The spool is one file of JSON lines, locked while it is in use.
package spool

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxBytes is some thousands of packets. A radio holds at most a hundred.
const maxBytes = 4 << 20

// ErrBusy means that another process has the spool open.
var ErrBusy = errors.New("another tocsin command is using a radio for this folder")

// An Entry is one packet.
type Entry struct {
	ID    string      `json:"id"` // random
	Taken hal.Reading `json:"taken"`
	Input event.Input `json:"input"`
	Data  *hal.Data   `json:"data,omitempty"` // a packet on a private port, which is no input until it is read
}

// A Spool is the open file.
type Spool struct{ file *os.File }

// Open opens a spool that is there. Otherwise its error is [fs.ErrNotExist].
func Open(path string) (*Spool, error) { return open(path, os.O_RDONLY) }

func open(path string, flags int) (*Spool, error) {
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) || (err == nil && !isAt(path, file)) {
		err = ErrBusy
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &Spool{file}, nil
}

// isAt is false for a file that its last user removed as we opened it.
func isAt(path string, file *os.File) bool {
	named, namedErr := os.Stat(path)
	held, heldErr := file.Stat()
	return namedErr == nil && heldErr == nil && os.SameFile(named, held)
}

// After returns the entries that follow the one with an ID, or all if none has it.
// It counts the lines that are damaged, as the last may be after a power cut.
func (s *Spool) After(id string) (entries []Entry, damaged int, _ error) {
	return read(s.file, id)
}

func read(source io.Reader, after string) (entries []Entry, damaged int, _ error) {
	const most = 2 * maxBytes // one visit may begin just under the limit
	lines := bufio.NewScanner(io.LimitReader(source, most))
	lines.Buffer(nil, most+1)
	for lines.Scan() {
		var entry Entry
		switch {
		case len(lines.Bytes()) == 0:
		case json.Unmarshal(lines.Bytes(), &entry) != nil, entry.ID == "":
			damaged++
		case entry.ID == after:
			entries, damaged = nil, 0
		default:
			entries = append(entries, entry)
		}
	}
	return entries, damaged, lines.Err()
}

// Remove deletes the spool, which must still be closed.
func (s *Spool) Remove() error {
	if err := os.Remove(s.file.Name()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return durable.SyncFolder(filepath.Dir(s.file.Name()))
}

// Close releases the lock.
func (s *Spool) Close() error { return s.file.Close() }
