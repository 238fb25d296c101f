package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// A revision is stored as a manifest, in which each file's data is replaced by
// its SHA-256. The data is stored under that, so a map that a hundred revisions
// share is kept once.

func eachFile(rev *policy.Revision, visit func(*policy.File) error) error {
	for _, files := range []*[]policy.File{&rev.Files, &rev.Defaults, &rev.Assets} {
		*files = slices.Clone(*files)
		for i := range *files {
			if err := visit(&(*files)[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// packRevision makes a batch that holds nothing but a revision.
func packRevision(rev policy.Revision) (*store.Batch, error) {
	batch, hash := store.NewBatch(store.Mark{}), rev.Hash()
	_ = eachFile(&rev, func(f *policy.File) error {
		sum := sha256.Sum256(f.Data)
		batch.Blobs[hex.EncodeToString(sum[:])], f.Data = append([]byte{}, f.Data...), sum[:]
		return nil
	})
	var err error
	batch.Retired[string(hash)] = 0
	batch.Revisions[string(hash)], err = json.Marshal(rev)
	return batch, err
}

// keepRevision adds a revision to the next commit.
func (g *Gateway) keepRevision(rev policy.Revision) error {
	packed, err := packRevision(rev)
	if err == nil {
		g.keepPacked(packed)
	}
	return err
}

func (g *Gateway) keepPacked(packed *store.Batch) {
	packed.Mark = g.saver.pending.Mark
	for _, blob := range packed.Blobs {
		packed.Mark.Grown += len(blob)
	}
	g.saver.pending.Absorb(packed)
}

// blobsOf lists the blobs of a stored revision.
func blobsOf(manifest []byte) (hashes []string, err error) {
	var rev policy.Revision
	if json.Unmarshal(manifest, &rev) != nil {
		return nil, store.Damaged("a revision cannot be read")
	}
	err = eachFile(&rev, func(f *policy.File) error {
		hashes = append(hashes, hex.EncodeToString(f.Data))
		return nil
	})
	return hashes, err
}

func readRevision(db *store.Store, prefix string) (rev policy.Revision, err error) {
	manifest, err := db.Revision(prefix)
	if err == nil {
		err = json.Unmarshal(manifest, &rev)
	}
	if err == nil {
		err = eachFile(&rev, func(f *policy.File) (err error) {
			f.Data, err = db.Blob(hex.EncodeToString(f.Data))
			return err
		})
	}
	if err == nil && !strings.HasPrefix(string(rev.Hash()), prefix) {
		err = fmt.Errorf("revision %s was altered in the store", policy.Hash(prefix).Short())
	}
	return rev, err
}

// Revision returns the stored revision whose hash begins with prefix.
func (g *Gateway) Revision(_ context.Context, prefix string) (policy.Revision, error) {
	if g.store == nil {
		return policy.Revision{}, errNoStore
	}
	return readRevision(g.store, strings.ToLower(prefix))
}

// History lists every change of revision, oldest first.
func (g *Gateway) History(context.Context) ([]report.Applied, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.policy == nil {
		return []report.Applied{}, nil
	}
	return g.view().History(), nil
}
