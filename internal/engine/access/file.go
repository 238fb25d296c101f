package access

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

const (
	format       = 1
	maxFileBytes = 16 << 20 // several times what the limits on users, tokens and sessions allow
)

// The ways in which the file fails.
var (
	ErrUnreadable = errors.New("the list of users cannot be read")
	ErrNotSaved   = errors.New("the list of users could not be saved")
)

// contents is the file.
type contents struct {
	Format   int       `json:"format"`
	Users    []user    `json:"users,omitempty"`
	Tokens   []token   `json:"tokens,omitempty"`
	Sessions []session `json:"sessions,omitempty"`
}

// load reads a file. One that does not exist is empty.
func load(path string) (*contents, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return &contents{Format: format}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreadable, err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileBytes))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreadable, err)
	}
	c, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w; restore it from a backup, or remove it and add the users again", ErrUnreadable, path, err)
	}
	return c, nil
}

func parse(text []byte) (*contents, error) {
	c := new(contents)
	if err := json.Unmarshal(text, c); err != nil {
		return nil, err
	}
	if c.Format != format {
		return nil, fmt.Errorf("it has format %d, and this release reads format %d", c.Format, format)
	}
	for _, u := range c.Users {
		if err := errors.Join(u.Check(), u.Password.check()); err != nil {
			return nil, err
		}
	}
	for _, t := range c.Tokens {
		if err := t.Check(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// save replaces a file, so that a power cut leaves the old one or the new. The
// caller holds the folder's lock.
func save(path string, c *contents) error {
	text, err := json.MarshalIndent(c, "", "  ")
	if err != nil {
		return err
	}
	draft := path + ".new"
	_ = os.Remove(draft) // left by a crash; if it stays, writing it fails below
	if err := writeSynced(draft, append(text, '\n')); err != nil {
		_ = os.Remove(draft)
		return err
	}
	// The kernel's own stamp is too coarse to tell two quick changes apart.
	if err := os.Chtimes(draft, time.Time{}, time.Now()); err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	return durable.SyncFolder(filepath.Dir(path))
}

// makeFolder makes the data folder of a gateway that has not run yet.
func makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(giveToFolderOwner(folder), folder.Close())
}

func writeSynced(path string, text []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	return errors.Join(err, giveToFolderOwner(file), file.Sync(), file.Close())
}
