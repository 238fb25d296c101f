package editor

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// The bounds of what is kept for drafts: as much as one policy may name.
const (
	maxUploadsBytes = policy.MaxAssetBytes
	maxUploads      = 64
)

// An Upload is a file from the browser.
type Upload struct {
	Name string `json:"name"`
	Data []byte `json:"data"`
}

type upload struct {
	sha256   string
	data     []byte
	manifest *sdk.Manifest // nil unless it is a plugin
}

// uploads keeps files in memory by their SHA-256, and forgets the one that has
// gone unused for longest.
type uploads struct {
	limit int // bytes

	mu   sync.Mutex
	kept []upload // the last used comes last
}

func (u *uploads) put(data []byte, manifest *sdk.Manifest) string {
	sum := fmt.Sprintf("%x", sha256.Sum256(data))
	u.mu.Lock()
	defer u.mu.Unlock()
	u.take(sum)
	u.kept = append(u.kept, upload{sha256: sum, data: data, manifest: manifest})
	for len(u.kept) > maxUploads || u.size() > u.limit {
		u.kept = slices.Delete(u.kept, 0, 1)
	}
	return sum
}

func (u *uploads) get(sum string) (upload, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	found, ok := u.take(sum)
	if ok {
		u.kept = append(u.kept, found)
	}
	return found, ok
}

func (u *uploads) take(sum string) (upload, bool) {
	for i, kept := range u.kept {
		if kept.sha256 == sum {
			u.kept = slices.Delete(u.kept, i, i+1)
			return kept, true
		}
	}
	return upload{}, false
}

func (u *uploads) size() (bytes int) {
	for _, kept := range u.kept {
		bytes += len(kept.data)
	}
	return bytes
}
