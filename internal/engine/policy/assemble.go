package policy

import (
	"bytes"
	"errors"
	"io/fs"
	"slices"
	"strings"
)

// Assemble makes a revision, as Read does, of files that are in memory. Of the
// assets it keeps those that the HCL names. A name that is not among them is
// Unread: no path, however it is written, leads to a disk.
func Assemble(files, assets []File) Revision {
	files = slices.SortedFunc(slices.Values(files), func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return Revision{Files: files, Defaults: Defaults(), Assets: readAssets(shelf(assets), files)}
}

// A shelf opens files by their exact names, which may be those of a revision
// that was read from anywhere.
type shelf []File

func (s shelf) Open(name string) (fs.File, error) {
	for _, f := range s {
		if f.Name == name {
			return shelved{bytes.NewReader(f.Data)}, nil
		}
	}
	return nil, fs.ErrNotExist
}

type shelved struct{ *bytes.Reader }

func (shelved) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
func (shelved) Close() error               { return nil }
