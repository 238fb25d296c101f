package kit

import (
	"errors"
	"os"
	"path/filepath"
)

// files is a device.Store with one file for each record.
type files string

func (f files) path(name string) string { return filepath.Join(string(f), name) }

func (f files) Load(name string) ([]byte, error) { return os.ReadFile(f.path(name)) }
func (f files) Delete(name string) error         { return os.Remove(f.path(name)) }

func (f files) Save(name string, data []byte) error {
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	return replaceFile(f.path(name), data)
}

func (f files) Names() (names []string, _ error) {
	entries, err := os.ReadDir(string(f))
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

// replaceFile leaves the old file or the new, whenever the power fails.
func replaceFile(path string, data []byte) error {
	draft, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = draft.Write(data)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the next save overwrites it otherwise
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
