package engine

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// reservedNumbers is how far ahead incident numbers are put by, so that the
// spare is written once in fifty incidents and is never behind.
const reservedNumbers = 100

// A spare is what is kept outside the store as well, against the day when that
// cannot be read: the live revision, and how far incident numbers may have got.
type spare struct {
	revision     policy.Hash
	lastIncident int
}

func (s spare) covering(revision policy.Hash, lastIncident int) spare {
	if s.revision = revision; lastIncident+reservedNumbers/2 > s.lastIncident {
		s.lastIncident = lastIncident + reservedNumbers
	}
	return s
}

func (f Folder) spare(name string) string { return filepath.Join(f.Data(), "spare", name) }

const (
	spareNumberFile = "last-incident"
	sparePolicyFile = ".policy.json" // after the revision's hash
)

// LastIncident is a number that no incident in the folder has passed, or 0 if
// that is not known. It needs no store.
func (f Folder) LastIncident() int {
	text, _ := os.ReadFile(f.spare(spareNumberFile))
	number, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 30)
	if err != nil {
		return 0
	}
	return int(number)
}

// keepSpare writes only what has changed.
func (g *Gateway) keepSpare(s spare) error {
	f := g.config.Folder
	if err := os.MkdirAll(f.spare(""), 0o700); err != nil {
		return err
	}
	if f.LastIncident() < s.lastIncident {
		if err := durable.WriteFile(f.spare(spareNumberFile), []byte(strconv.Itoa(s.lastIncident)+"\n")); err != nil {
			return err
		}
	}
	path, old := f.spare(string(s.revision)+sparePolicyFile), f.sparePolicies()
	if _, err := os.Stat(path); err != nil {
		if err := g.writeSparePolicy(path, s.revision); err != nil {
			return err
		}
	}
	var err error
	for _, other := range old {
		if other != path {
			err = errors.Join(err, os.Remove(other))
		}
	}
	return err
}

func (g *Gateway) writeSparePolicy(path string, hash policy.Hash) error {
	rev, err := readRevision(g.store, string(hash))
	if err != nil {
		return err
	}
	text, err := json.Marshal(rev)
	if err != nil {
		return err
	}
	return durable.WriteFile(path, text)
}

func (f Folder) sparePolicies() (paths []string) {
	files, _ := os.ReadDir(f.spare("")) // with no folder there are none
	for _, file := range files {
		if strings.HasSuffix(file.Name(), sparePolicyFile) {
			paths = append(paths, f.spare(file.Name()))
		}
	}
	return paths
}

func (f Folder) sparePolicy() (policy.Revision, error) {
	for _, path := range f.sparePolicies() {
		var rev policy.Revision
		text, err := os.ReadFile(path)
		if err == nil && json.Unmarshal(text, &rev) == nil && filepath.Base(path) == string(rev.Hash())+sparePolicyFile {
			return rev, nil
		}
	}
	return policy.Revision{}, errors.New("there is no sound spare of the policy")
}
