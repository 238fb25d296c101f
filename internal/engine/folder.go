package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Folder is where one gateway lives.
type Folder string

// Policies is the folder that people edit.
func (f Folder) Policies() string { return filepath.Join(string(f), "policies") }

// Data is the folder that the gateway writes.
func (f Folder) Data() string { return filepath.Join(string(f), "data") }

// Store is the file that holds the log and the state.
func (f Folder) Store() string { return filepath.Join(f.Data(), "tocsin.db") }

// Socket is where a running gateway takes commands.
func (f Folder) Socket() string { return filepath.Join(f.Data(), "tocsin.sock") }

// A hostFolder opens files from a folder, like os.DirFS. It also follows paths
// that lead out of it, since whoever runs a command may keep maps anywhere.
type hostFolder string

func (f hostFolder) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(string(f), name)
}

func (f hostFolder) Open(name string) (fs.File, error) { return os.Open(f.path(name)) }

// Stat keeps fs.Stat from opening a named pipe, which would hang.
func (f hostFolder) Stat(name string) (fs.FileInfo, error) { return os.Stat(f.path(name)) }

// ReadPolicy reads a revision from a policy folder, from a single .hcl file, or
// from the policy folder of a gateway's folder.
func ReadPolicy(path string) (policy.Revision, error) {
	_, rev, err := FindPolicy(path)
	return rev, err
}

// FindPolicy is ReadPolicy that also says which folder the files are in.
func FindPolicy(path string) (dir string, rev policy.Revision, err error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", rev, fmt.Errorf("there is no policy at %s: check the path, or run `tocsin init` to write one", path)
	}
	if err != nil {
		return "", rev, err
	}
	dir, only := path, ""
	if !info.IsDir() {
		dir, only = filepath.Dir(path), filepath.Base(path)
	}
	rev, err = policy.Read(hostFolder(dir), only)
	if inner := Folder(path).Policies(); errors.Is(err, policy.ErrNoFiles) {
		if rev, err := policy.Read(hostFolder(inner), ""); err == nil {
			return inner, rev, nil
		}
	}
	if err != nil {
		return "", rev, fmt.Errorf("reading the policy at %s: %w", path, err)
	}
	return dir, rev, nil
}
