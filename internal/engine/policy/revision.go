package policy

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/hashicorp/hcl/v2"

	"github.com/tocsin-mesh/tocsin/policies"
)

// Limits on a policy folder.
const (
	MaxFiles     = 200
	MaxFileBytes = 1 << 20
)

// ErrNoFiles means that a folder holds no policy.
var ErrNoFiles = errors.New("there is no .hcl file: `tocsin init` writes one to start from")

// A Revision is everything that a Policy is compiled from, byte for byte. It
// holds the defaults too, so that a later release decides as this one did.
type Revision struct {
	Files    []File `json:"files"` // the township's HCL, in name order
	Defaults []File `json:"defaults"`
	Assets   []File `json:"assets,omitempty"` // the files that the HCL names, in name order
}

// A File is one file of a revision, as it was saved.
type File struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
	// Unread says why an asset could not be read. Compile reports it at the line that names it.
	Unread string `json:"unread,omitempty"`
}

// A Hash names a revision: SHA-256 in hex.
type Hash string

// Short is the start of the hash, which records and reports use.
func (h Hash) Short() string { return string(h[:min(len(h), 12)]) }

// Hash covers the name and content of every file.
func (r Revision) Hash() Hash {
	sum := sha256.New()
	write := func(group string, files []File) {
		for _, f := range files {
			fmt.Fprintf(sum, "%s %q %d\n%s", group, f.Name, len(f.Data), f.Data)
		}
	}
	write("file", r.Files)
	write("default", r.Defaults)
	write("asset", r.Assets)
	return Hash(hex.EncodeToString(sum.Sum(nil)))
}

// Defaults is the policy that is built into this release.
var Defaults = sync.OnceValue(func() []File {
	files, err := readFolder(policies.Files, "defaults")
	if err != nil {
		panic(err) // embedded files cannot go missing
	}
	for i := range files {
		files[i].Name = defaultsFolder + files[i].Name
	}
	return files
})

// Read makes a revision of the .hcl files at the top of a folder or, if only is
// not empty, of that one file. The files that they name are opened by those
// names, so it is the folder that decides whether a path may lead out of it.
func Read(folder fs.FS, only string) (rev Revision, err error) {
	rev.Defaults = Defaults()
	if only == "" {
		rev.Files, err = readFolder(folder, ".")
	} else {
		rev.Files = make([]File, 1)
		rev.Files[0], err = readFile(folder, only, MaxFileBytes)
	}
	if err != nil {
		return Revision{}, err
	}
	rev.Assets = readAssets(folder, rev.Files)
	return rev, nil
}

func readFolder(fsys fs.FS, dir string) ([]File, error) {
	entries, err := fs.ReadDir(fsys, dir)
	if err != nil {
		return nil, err
	}
	var files []File
	var size int
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		switch {
		case entry.IsDir(), strings.HasPrefix(name, "."), strings.HasPrefix(name, "~"):
			continue // editors leave hidden copies and lock files
		case strings.HasSuffix(name, ".hcl.txt"):
			return nil, fmt.Errorf("%s would be ignored because its name ends in .txt: rename it to end in .hcl, or remove it", entry.Name())
		case !strings.HasSuffix(name, ".hcl"):
			continue
		case len(files) == MaxFiles:
			return nil, fmt.Errorf("there are more than %d .hcl files", MaxFiles)
		}
		file, err := readFile(fsys, path.Join(dir, entry.Name()), MaxFileBytes)
		if err != nil {
			return nil, err
		}
		if size += len(file.Data); size > maxPolicyBytes {
			return nil, fmt.Errorf("the .hcl files come to more than the limit of %d MiB: move long outlines into GIS files", maxPolicyBytes>>20)
		}
		files = append(files, File{Name: entry.Name(), Data: file.Data})
	}
	if len(files) == 0 {
		return nil, ErrNoFiles
	}
	return files, nil
}

func readFile(fsys fs.FS, name string, limit int64) (File, error) {
	if info, err := fs.Stat(fsys, name); err == nil && !info.Mode().IsRegular() {
		return File{}, fmt.Errorf("%s is a folder or a device, not a file", name)
	}
	f, err := fsys.Open(name)
	if err != nil {
		return File{}, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return File{}, err
	}
	if int64(len(data)) > limit {
		return File{}, fmt.Errorf("%s is larger than the limit of %d MiB", name, limit>>20)
	}
	return File{Name: name, Data: data}, nil
}

// defaultsFolder starts the name of each built-in file, and of no other.
const defaultsFolder = "defaults/"

func isDefault(at hcl.Range) bool { return strings.HasPrefix(at.Filename, defaultsFolder) }
