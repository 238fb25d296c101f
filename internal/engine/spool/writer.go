package spool

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Writer adds to a spool.
type Writer struct {
	spool   *Spool
	made    []string // the folders that were made for it, outermost first
	isEmpty bool
}

// Append opens or makes a spool, and proves that it can be written.
func Append(path string) (*Writer, error) {
	w := new(Writer)
	err := w.makeFolder(filepath.Dir(path), 0o700)
	if err == nil {
		w.spool, err = open(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE)
	}
	if err == nil {
		err = w.begin(path)
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

func (w *Writer) begin(path string) error {
	info, err := w.spool.file.Stat()
	if err != nil {
		return err
	}
	if w.isEmpty = info.Size() == 0; info.Size() > maxBytes {
		return fmt.Errorf("%s is full", path)
	}
	if err := adopt(path); err != nil {
		return err
	}
	return w.writeLine(nil) // which also ends a line that a power cut tore
}

func (w *Writer) makeFolder(path string, mode fs.FileMode) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path == filepath.Dir(path) {
		return err
	}
	if err := w.makeFolder(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.Mkdir(path, mode); err != nil {
		return err
	}
	w.made = append(w.made, path)
	return adopt(path)
}

// adopt makes a new name last. Under sudo it also gives the file to whoever owns
// its folder, since the gateway must be able to take it.
func adopt(path string) error {
	folder := filepath.Dir(path)
	var owner syscall.Stat_t
	if os.Geteuid() == 0 && syscall.Stat(folder, &owner) == nil && owner.Uid != 0 {
		if err := os.Lchown(path, int(owner.Uid), int(owner.Gid)); err != nil {
			return err
		}
	}
	return durable.SyncFolder(folder)
}

// Keep returns once a radio's packet is on the disk.
func (w *Writer) Keep(radio string, packet hal.Event, now hal.Reading) error {
	entry := Entry{ID: rand.Text(), Taken: now, Input: event.FromRadio(radio, packet)}
	if data, ok := packet.(hal.Data); ok {
		entry.Data = &data
	}
	line, err := json.Marshal(entry)
	if err != nil {
		return err
	}
	w.isEmpty = false
	return w.writeLine(line)
}

func (w *Writer) writeLine(line []byte) error {
	if _, err := w.spool.file.Write(append(line, '\n')); err != nil {
		return err
	}
	return w.spool.file.Sync()
}

// Close leaves nothing behind unless there is a packet to keep.
func (w *Writer) Close() (err error) {
	if w.isEmpty {
		err = w.spool.Remove()
	}
	if w.spool != nil {
		err = errors.Join(err, w.spool.Close())
	}
	for _, folder := range slices.Backward(w.made) {
		_ = os.Remove(folder) // which spares one that holds anything
	}
	return err
}
