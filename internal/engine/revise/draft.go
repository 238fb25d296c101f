// Package revise holds the steps from an edit to a live policy that the command
// line and the console share: drafts, the blocks that forms write, diffs, the
// checks before a change, and keeping the policy folder in step. It knows
// nothing of HTTP or of terminals, and a draft never makes it read a disk.
package revise

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// Edits are how a draft differs from the revision that it began with.
type Edits struct {
	Files   []policy.File // HCL, changed or added
	Assets  []policy.File // maps and modules, likewise
	Removed []string      // names of HCL files; an asset goes when nothing names it
}

// On returns the revision that the edits make of base. It takes this release's
// defaults, as applying a folder does.
func (e Edits) On(base policy.Revision) (policy.Revision, error) {
	kept := slices.DeleteFunc(slices.Clone(base.Files), func(f policy.File) bool { return slices.Contains(e.Removed, f.Name) })
	if err := e.withinLimits(); err != nil {
		return policy.Revision{}, err
	}
	files, err := overlay(kept, e.Files, CheckFileName)
	if err != nil {
		return policy.Revision{}, err
	}
	assets, err := overlay(base.Assets, e.Assets, CheckAssetName)
	switch {
	case err != nil:
		return policy.Revision{}, err
	case len(files) == 0:
		return policy.Revision{}, errors.New("a policy needs at least one file")
	case len(files) > policy.MaxFiles:
		return policy.Revision{}, errTooMany
	}
	rev := policy.Assemble(files, assets)
	for i, asset := range rev.Assets {
		if !slices.ContainsFunc(assets, func(f policy.File) bool { return f.Name == asset.Name }) {
			rev.Assets[i].Unread = "It is not among this policy's files. Check the spelling, or upload it."
		}
	}
	return rev, nil
}

var errTooMany = fmt.Errorf("a policy may have at most %d files: join some of them", policy.MaxFiles)

func (e Edits) withinLimits() error {
	if len(e.Files) > policy.MaxFiles || len(e.Assets) > policy.MaxFiles {
		return errTooMany
	}
	for _, f := range e.Files {
		if len(f.Data) > policy.MaxFileBytes {
			return fmt.Errorf("%.80q is larger than the limit of %d MiB: split it", f.Name, policy.MaxFileBytes>>20)
		}
	}
	return nil
}

// overlay puts changed files over old ones. Only a new name has to pass check.
func overlay(old, changed []policy.File, check func(string) error) ([]policy.File, error) {
	files := byName(old)
	for _, f := range changed {
		if _, known := files[f.Name]; !known {
			if err := check(f.Name); err != nil {
				return nil, err
			}
			for name := range files {
				if strings.EqualFold(name, f.Name) {
					return nil, fmt.Errorf("%s and %s would be one file on some disks: choose another name", name, f.Name)
				}
			}
		}
		files[f.Name] = f
	}
	return slices.Collect(maps.Values(files)), nil
}

func byName(groups ...[]policy.File) map[string]policy.File {
	files := map[string]policy.File{}
	for _, f := range slices.Concat(groups...) {
		files[f.Name] = f
	}
	return files
}

var plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,79}$`)

const plainNames = `up to 80 letters, digits, "-", "_" and "."`

// CheckFileName refuses what cannot be the name of a new HCL file.
func CheckFileName(name string) error {
	if !plainName.MatchString(name) || path.Ext(name) != ".hcl" || !filepath.IsLocal(name) {
		return fmt.Errorf("%.80q cannot name a policy file: use %s, and end it with .hcl", name, plainNames)
	}
	return nil
}

// CheckAssetName refuses what cannot be the name of a new map or module.
func CheckAssetName(name string) error {
	folder, file := path.Split(name)
	inPlace := folder == "gis/" || folder == "plugins/"
	if !inPlace || !plainName.MatchString(file) || path.Ext(file) == AsideSuffix || !filepath.IsLocal(name) {
		return fmt.Errorf("%.80q cannot name an uploaded file: use gis/ or plugins/, and then %s", name, plainNames)
	}
	return nil
}
