// Package backup writes a gateway's folder as one zip file, and puts it back. It
// trusts nothing in an archive until it has checked it, and deletes nothing of
// the folder's.
package backup

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/durable"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// format is the version of the archive's layout.
const format = 1

// The entries that are not plain copies of the folder's files.
const (
	manifestName = "tocsin-backup.json"
	storeName    = "data/tocsin.dump"
	pluginsName  = "data/plugins.db"
)

// roots are the folders that are saved, and replaced, whole.
var roots = []string{"data", "policies", "secrets", "map"}

// A manifest is an archive's last entry.
type manifest struct {
	Format int                   `json:"format"`
	Town   string                `json:"town"`
	Taken  time.Time             `json:"taken"`
	Files  map[string]audit.Hash `json:"files"` // the SHA-256 of every other entry
}

// A Summary says what is in a backup.
type Summary struct {
	Town    string    `json:"town"`
	Taken   time.Time `json:"taken"`
	Files   int       `json:"files"`
	Records uint64    `json:"records"`
	// LogFault says why the log does not verify, if it does not.
	LogFault string `json:"log_fault,omitempty"`
	// Warnings name what a gateway needs and the backup lacks.
	Warnings []string `json:"warnings,omitempty"`
}

// belongs reports whether a path, from the gateway's folder and with slashes,
// may be in a backup.
func belongs(name string) bool {
	if name != path.Clean(name) || !filepath.IsLocal(name) || strings.ContainsAny(name, "\\\x00") || strings.HasPrefix(name, ".") {
		return false
	}
	inData, ok := strings.CutPrefix(strings.ToLower(name), "data/")
	if !ok {
		return !slices.Contains(strings.Split(strings.ToLower(name), "/"), ".git")
	}
	passing := strings.HasSuffix(inData, durable.Ending) || strings.Contains(inData, store.AsideMark)
	return !passing && !slices.ContainsFunc([]string{"tocsin.db", "tocsin.sock", "wasm-cache", "."}, func(prefix string) bool {
		return strings.HasPrefix(inData, prefix)
	})
}

func isUnderRoot(name string) bool {
	root, _, nested := strings.Cut(name, "/")
	return nested && slices.Contains(roots, root)
}
