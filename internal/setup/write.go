package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"syscall"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/policies"
)

// The files of a new policy.
const (
	TownFile       = "town.hcl"
	RespondersFile = "responders.hcl"
)

// A Folder is a policy folder that has nothing of its township's to lose.
type Folder struct {
	path    string
	starter []policy.File
	started bool // it holds the starter, unedited
}

// Open refuses a folder that holds a policy. For adding responders, one that
// holds only the unedited starter will do.
func Open(path string, forResponders bool) (*Folder, error) {
	embedded, err := fs.Sub(policies.Files, "starter")
	if err != nil {
		return nil, err
	}
	starter, err := policy.Read(embedded, "")
	if err != nil {
		return nil, err
	}
	f := &Folder{path: path, starter: starter.Files}
	present, err := policy.Read(os.DirFS(path), "")
	switch {
	case errors.Is(err, policy.ErrNoFiles), errors.Is(err, fs.ErrNotExist):
		return f, nil
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.ENOTDIR):
		return nil, fmt.Errorf("%s cannot be read: %w", path, err)
	case err == nil && forResponders && reflect.DeepEqual(present.Files, starter.Files):
		f.started = true
		return f, nil
	}
	return nil, fmt.Errorf("%s already holds a policy, which was left as it is", path)
}

// Write writes what the folder lacks, and returns the paths. It writes nothing
// unless the whole compiles.
func (f *Folder) Write(roster *Roster) (paths []string, _ error) {
	var own []policy.File
	if len(roster.Responders) > 0 {
		own = []policy.File{{Name: RespondersFile, Data: roster.hcl()}}
	}
	files := slices.Concat(own, f.starter)
	if p, problems := policy.Compile(policy.Assemble(files, nil)); p == nil {
		return nil, fmt.Errorf("these responders would not make a working policy, so nothing was written:\n%w", problems)
	}
	if f.started {
		files = own
	}
	if err := os.MkdirAll(f.path, 0o755); err != nil {
		return nil, err
	}
	for _, file := range files {
		path := filepath.Join(f.path, file.Name)
		if err := create(path, file.Data); err != nil {
			for _, written := range paths { // half a policy would refuse the next try
				err = errors.Join(err, os.Remove(written))
			}
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

func create(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
