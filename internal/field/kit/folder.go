// Package kit runs the reference device on a computer with a Meshtastic node: its
// folder, its radio, and the socket through which commands share them. What the
// device decides is in package device.
package kit

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// ErrNoDevice means that a folder has no settings.
var ErrNoDevice = errors.New("there is no field device")

// A Folder holds one device.
type Folder string

// Settings are what enrolment fixes.
type Settings struct {
	Key     field.PrivateKey `json:"private_key"`
	Gateway field.GatewayKey `json:"gateway_key"`
	Node    hal.NodeID       `json:"node"`
	Radio   string           `json:"radio"`
	Coarsen float64          `json:"coarsen_m,omitempty"`
}

func (f Folder) settingsFile() string { return filepath.Join(string(f), "device.json") }
func (f Folder) socket() string       { return filepath.Join(string(f), "device.sock") }
func (f Folder) outbox() files        { return files(filepath.Join(string(f), "outbox")) }

// Settings reads them.
func (f Folder) Settings() (s Settings, _ error) {
	text, err := os.ReadFile(f.settingsFile())
	if errors.Is(err, fs.ErrNotExist) {
		return s, fmt.Errorf("%w in %s: name its folder with --dir, or run `tocsin field enrol`", ErrNoDevice, f)
	}
	if err != nil {
		return s, err
	}
	if text, _, err = textfile.Decode(text); err == nil {
		err = json.Unmarshal(text, &s)
	}
	if err == nil && (s.Key == field.PrivateKey{} || !s.Node.IsNode()) {
		err = errors.New("it lacks the private key or the node")
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w; restore it, or remove it and enrol the device again", f.settingsFile(), err)
	}
	return s, nil
}

// SetSettings writes them, for their owner's eyes only.
func (f Folder) SetSettings(s Settings) error {
	text, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(f.outbox()), 0o700); err != nil {
		return err
	}
	return durable.WriteFile(f.settingsFile(), append(text, '\n'))
}

var errLocked = errors.New("another process has the device and does not answer")

// lock takes the folder until the result is closed, or the process ends.
func (f Folder) lock() (*os.File, error) {
	folder, err := os.Open(string(f))
	if err != nil {
		return nil, err
	}
	if err = syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err == nil {
		return folder, nil
	}
	folder.Close()
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, errLocked
	}
	return nil, err
}
