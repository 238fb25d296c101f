package backup

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

// Write saves a gateway, running or not. The store is as of one moment, and the
// other files are read after it, so they hold all that it refers to.
func Write(ctx context.Context, to io.Writer, folder engine.Folder, g console.Gateway, now time.Time) (Summary, error) {
	status, err := g.Status(ctx)
	if err != nil {
		return Summary{}, err
	}
	w := writer{ctx: ctx, zip: zip.NewWriter(to), folder: folder}
	w.manifest = manifest{Format: format, Town: status.Town, Taken: now, Files: map[string]audit.Hash{}}
	if err := w.addAll(g, status.Revision); err != nil {
		return Summary{}, err
	}
	verdict, err := verifyLog(ctx, g, status.Audit)
	if err != nil {
		return Summary{}, err
	}
	files := len(w.manifest.Files)
	err = w.add(manifestName, func(_ context.Context, entry io.Writer) error { return json.NewEncoder(entry).Encode(w.manifest) })
	return Summary{
		Town: status.Town, Taken: now, Files: files, Records: verdict.Lines, LogFault: verdict.Fault, Warnings: w.warnings,
	}, errors.Join(err, w.zip.Close())
}

func verifyLog(ctx context.Context, g console.Gateway, end audit.Head) (audit.Verdict, error) {
	log := console.ReadLog(ctx, g)
	defer log.Close()
	return audit.Verify(log, end)
}

type writer struct {
	ctx      context.Context
	zip      *zip.Writer
	folder   engine.Folder
	manifest manifest
	warnings []string
}

func (w *writer) warn(format string, args ...any) {
	w.warnings = append(w.warnings, fmt.Sprintf(format, args...))
}

func (w *writer) addAll(g console.Gateway, revision string) error {
	if err := w.add(storeName, g.DumpStore); err != nil {
		return fmt.Errorf("copying the store: %w", err)
	}
	if err := w.add(pluginsName, g.DumpPlugins); err != nil {
		return fmt.Errorf("copying the plugins' store: %w", err)
	}
	for _, root := range roots {
		if err := fs.WalkDir(os.DirFS(string(w.folder)), root, w.visit); err != nil {
			return err
		}
	}
	live, err := g.Revision(w.ctx, revision)
	if err != nil {
		return err
	}
	for _, path := range live.HostFiles() {
		if err := w.addHostFile(path); err != nil {
			return err
		}
	}
	w.checkKeys()
	return nil
}

func (w *writer) visit(name string, entry fs.DirEntry, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case entry.IsDir() && !belongs(name):
		return fs.SkipDir
	case entry.IsDir() || !belongs(name):
		return nil
	}
	return w.addFile(name)
}

func (w *writer) addHostFile(path string) error {
	name := filepath.ToSlash(filepath.Clean(path))
	if !belongs(name) {
		w.warn("The policy names %s, which is hidden or outside the folder, and so is not in the backup.", path)
		return nil
	}
	err := w.addFile(name)
	if err == nil && !w.has(name) {
		w.warn("The policy names %s, which is not there.", path)
	}
	return err
}

func (w *writer) checkKeys() {
	if !w.has("data/gateway.key") {
		w.warn("There is no data/gateway.key.")
	} else if _, err := w.folder.Identity(); err != nil {
		w.warn("The gateway's key is damaged: %v.", err)
	}
	if items, _ := os.ReadDir(filepath.Join(w.folder.Data(), "media")); len(items) > 0 && !w.has("data/media.key") {
		w.warn("The media key is kept outside the folder. Photos and clips cannot be read without it, so save it too.")
	}
}

func (w *writer) has(name string) bool {
	_, ok := w.manifest.Files[name]
	return ok
}

// addFile passes over a file that is gone, as one may be on a running gateway.
func (w *writer) addFile(name string) error {
	path := filepath.Join(string(w.folder), filepath.FromSlash(name))
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		w.warn("%s is not a plain file, and is not in the backup.", name)
		return nil
	}
	if w.has(name) {
		return nil
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	defer file.Close()
	return w.add(name, func(ctx context.Context, entry io.Writer) error {
		_, err := io.Copy(entry, file)
		return errors.Join(err, ctx.Err())
	})
}

func (w *writer) add(name string, fill func(context.Context, io.Writer) error) error {
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: w.manifest.Taken}
	header.SetMode(0o600)
	entry, err := w.zip.CreateHeader(header)
	if err != nil {
		return err
	}
	digest := sha256.New()
	if err := fill(w.ctx, io.MultiWriter(entry, digest)); err != nil {
		return err
	}
	w.manifest.Files[name] = audit.Hash(digest.Sum(nil))
	return nil
}
