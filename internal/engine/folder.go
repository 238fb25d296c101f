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

// ReadPolicy reads a revision from a policy folder, from a single .hcl file, or
// from the policy folder of a gateway's folder.
func ReadPolicy(path string) (policy.Revision, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return policy.Revision{}, fmt.Errorf("there is no policy at %s: check the path, or run `tocsin init` to write one", path)
	}
	if err != nil {
		return policy.Revision{}, err
	}
	dir, only := path, ""
	if !info.IsDir() {
		dir, only = filepath.Dir(path), filepath.Base(path)
	}
	rev, err := policy.Read(os.DirFS(dir), only)
	if errors.Is(err, policy.ErrNoFiles) {
		if inner, innerErr := policy.Read(os.DirFS(Folder(path).Policies()), ""); innerErr == nil {
			return inner, nil
		}
	}
	if err != nil {
		return policy.Revision{}, fmt.Errorf("reading the policy at %s: %w", path, err)
	}
	return rev, nil
}
