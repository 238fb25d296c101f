package kit

import (
	"os"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/durable"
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
	return durable.WriteFile(f.path(name), data)
}

func (f files) Names() (names []string, _ error) {
	entries, err := os.ReadDir(string(f))
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}
