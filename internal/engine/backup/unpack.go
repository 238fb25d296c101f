package backup

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// The limits on an archive.
const (
	// MaxBytes bounds it both packed and unpacked.
	MaxBytes = 32 << 30
	maxFiles = 200_000
	// maxIndex bounds its list of files, and its manifest.
	maxIndex = 32 << 20
	// It may unpack to maxSwell times its size, or to minRoom if that is more.
	maxSwell = 100
	minRoom  = 256 << 20
)

var errNotABackup = errors.New("this is not a Tocsin backup, or it was cut short")

// A meteredFile refuses to be read past an allowance, while that is not nil.
type meteredFile struct {
	io.ReaderAt
	allowance *int
}

func (m *meteredFile) ReadAt(p []byte, offset int64) (int, error) {
	if m.allowance != nil {
		if *m.allowance -= len(p); *m.allowance < 0 {
			return 0, errors.New("its list of files is too long")
		}
	}
	return m.ReaderAt.ReadAt(p, offset)
}

// openArchive checks all that can be told without unpacking.
func openArchive(file io.ReaderAt, size int64) (*zip.Reader, manifest, error) {
	metered := &meteredFile{file, new(maxIndex)}
	archive, err := zip.NewReader(metered, size)
	if err != nil {
		return nil, manifest{}, fmt.Errorf("%w (%w)", errNotABackup, err)
	}
	metered.allowance = nil
	if len(archive.File) > maxFiles {
		return nil, manifest{}, fmt.Errorf("the archive has more than %d files", maxFiles)
	}
	m, err := readManifest(archive)
	if err != nil {
		return nil, m, err
	}
	return archive, m, checkEntries(archive, m, uint64(min(MaxBytes, max(minRoom, size*maxSwell))))
}

func readManifest(archive *zip.Reader) (m manifest, err error) {
	for _, f := range archive.File {
		if f.Name != manifestName {
			continue
		}
		entry, err := f.Open()
		if err != nil {
			return m, err
		}
		text, err := io.ReadAll(io.LimitReader(entry, maxIndex))
		if err = errors.Join(err, entry.Close(), json.Unmarshal(text, &m)); err != nil {
			return m, fmt.Errorf("the backup's %s is damaged: %w", manifestName, err)
		}
		if m.Format > format {
			return m, errors.New("the backup was made by a later release of Tocsin: upgrade this one")
		}
		return m, nil
	}
	return m, errNotABackup
}

func checkEntries(archive *zip.Reader, m manifest, room uint64) error {
	seen := map[string]bool{}
	for _, f := range archive.File {
		_, listed := m.Files[f.Name]
		switch {
		case seen[f.Name], !belongs(f.Name), !f.Mode().IsRegular(), !listed && f.Name != manifestName:
			return fmt.Errorf("the archive holds %.200q, which no backup does", f.Name)
		case f.UncompressedSize64 > room: // which package zip holds it to
			return fmt.Errorf("the archive unpacks to more than %d times its size, or %d GiB, which no backup does", maxSwell, MaxBytes>>30)
		}
		seen[f.Name], room = true, room-f.UncompressedSize64
	}
	for name := range m.Files {
		if !seen[name] {
			return fmt.Errorf("the backup has lost %.200q", name)
		}
	}
	if !seen[storeName] {
		return errNotABackup
	}
	return nil
}

// unpack fills an empty folder.
func unpack(ctx context.Context, archive *zip.Reader, m manifest, dir string) error {
	for _, f := range archive.File {
		if f.Name == manifestName || (f.Name == pluginsName && f.UncompressedSize64 == 0) {
			continue
		}
		if err := errors.Join(ctx.Err(), unpackFile(f, m.Files[f.Name], dir)); err != nil {
			return fmt.Errorf("unpacking %.200q: %w", f.Name, err)
		}
	}
	return nil
}

func unpackFile(f *zip.File, want audit.Hash, dir string) error {
	path := filepath.Join(dir, filepath.FromSlash(f.Name))
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	entry, err := f.Open()
	if err != nil {
		return err
	}
	defer entry.Close()
	digest := sha256.New()
	if f.Name != storeName {
		err = createFile(path, io.TeeReader(entry, digest))
	} else if _, err = io.Copy(digest, entry); err == nil && audit.Hash(digest.Sum(nil)) == want {
		return loadStore(f, filepath.Join(filepath.Dir(path), "tocsin.db"))
	}
	if err == nil && audit.Hash(digest.Sum(nil)) != want {
		return errors.New("it was altered or damaged")
	}
	return err
}

func loadStore(f *zip.File, path string) error {
	dump, err := f.Open()
	if err != nil {
		return err
	}
	defer dump.Close()
	return store.Load(path, dump)
}

func createFile(path string, from io.Reader) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, from)
	return errors.Join(err, file.Sync(), file.Close())
}
