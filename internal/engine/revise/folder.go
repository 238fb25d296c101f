package revise

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// AsideSuffix ends the name of a live file that was put beside one with edits of
// its own. It is empty if the live policy has no such file.
const AsideSuffix = ".console"

// A Sync says what became of a policy folder after a change from the console.
type Sync struct {
	Updated []string `json:"updated,omitempty"` // written or removed
	Kept    []string `json:"kept,omitempty"`    // left alone, with the live file beside each
	Failed  []string `json:"failed,omitempty"`  // each a name and a cause
}

// SyncFolder repeats in a folder the change from one revision to another. It
// replaces or removes only what is stored in from, so nothing is ever lost, and
// writes nothing outside the folder. A map that is no longer named stays.
func SyncFolder(dir string, from, to policy.Revision) (s Sync) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return Sync{Failed: []string{err.Error()}}
	}
	defer root.Close()
	for _, d := range compare(from.Assets, to.Assets) {
		if d.Fate != Removed || path.Ext(d.Name) == ".wasm" {
			s.file(root, d)
		}
	}
	for _, d := range compare(from.Files, to.Files) {
		s.file(root, d)
	}
	return s
}

func (s *Sync) file(root *os.Root, d Difference) {
	var err error
	outcome := &s.Updated
	switch {
	case holds(root, d.Name, d.after, d.Fate != Removed):
	case !holds(root, d.Name, d.before, d.Fate != Added):
		outcome, err = &s.Kept, write(root, d.Name+AsideSuffix, d.after)
	case d.Fate == Removed:
		err = root.Remove(d.Name)
	default:
		err = write(root, d.Name, d.after)
	}
	if err != nil {
		s.Failed = append(s.Failed, fmt.Sprintf("%s: %v", d.Name, err))
		return
	}
	if outcome == &s.Updated {
		_ = root.Remove(d.Name + AsideSuffix) // seldom there, and out of date if it is
	}
	*outcome = append(*outcome, d.Name)
}

// holds reports whether a file is a plain one with this content or, if it should
// not exist, is absent.
func holds(root *os.Root, name string, content []byte, exists bool) bool {
	info, err := root.Lstat(name)
	if !exists {
		return errors.Is(err, fs.ErrNotExist)
	}
	if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(content)) {
		return false
	}
	found, err := root.ReadFile(name)
	return err == nil && bytes.Equal(found, content)
}

// write leaves the old content or the new, whatever happens meanwhile.
func write(root *os.Root, name string, content []byte) error {
	if err := root.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	mode := fs.FileMode(0o644)
	if info, err := root.Stat(name); err == nil {
		mode = info.Mode().Perm()
	}
	scratch := path.Join(path.Dir(name), ".tocsin-"+rand.Text())
	f, err := root.OpenFile(scratch, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err = errors.Join(err, f.Chmod(mode), f.Sync(), f.Close()); err == nil {
		err = root.Rename(scratch, name)
	}
	if err != nil {
		return errors.Join(err, root.Remove(scratch))
	}
	return nil
}

// ReplaceFile writes a file that exists, through any link, all or nothing.
func ReplaceFile(name string, content []byte) error {
	name, err := filepath.EvalSymlinks(name)
	if err != nil {
		return err
	}
	root, err := os.OpenRoot(filepath.Dir(name))
	if err != nil {
		return err
	}
	defer root.Close()
	return write(root, filepath.Base(name), content)
}

// Unmerged lists the files that SyncFolder has put aside in the folder that rev
// was read from. While there is one, applying the folder would undo a change.
func Unmerged(dir string, rev policy.Revision) (names []string) {
	entries, _ := os.ReadDir(dir) // a single file has none
	for _, entry := range entries {
		if path.Ext(entry.Name()) == AsideSuffix {
			names = append(names, entry.Name())
		}
	}
	for _, asset := range rev.Assets {
		name := asset.Name + AsideSuffix
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil && path.Dir(name) != "." {
			names = append(names, name)
		}
	}
	return names
}
