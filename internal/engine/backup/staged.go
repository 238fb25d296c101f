package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// A Staged is a backup that has been unpacked and checked, and is yet to replace anything.
type Staged struct {
	Summary
	Open []report.Incident // that were open when it was taken

	resumeWithin time.Duration
	dir          string
	extras       []string // files that are under none of the roots
}

// Stage unpacks an archive into a new folder inside parent. Discard removes that.
func Stage(ctx context.Context, from io.Reader, parent string) (_ *Staged, err error) {
	s := &Staged{}
	if s.dir, err = os.MkdirTemp(parent, ".restoring-"); err != nil {
		return nil, err
	}
	if err := s.fill(ctx, from); err != nil {
		return nil, errors.Join(err, s.Discard())
	}
	return s, nil
}

// Discard removes what Install has not taken.
func (s *Staged) Discard() error { return os.RemoveAll(s.dir) }

// IsStale reports whether what was under way in the backup may be long over.
// It is when the clocks disagree, too.
func (s *Staged) IsStale(now time.Time) bool { return now.Sub(s.Taken).Abs() > s.resumeWithin }

func (s *Staged) folder() engine.Folder { return engine.Folder(filepath.Join(s.dir, "folder")) }

func (s *Staged) fill(ctx context.Context, from io.Reader) error {
	file, isFile := from.(*os.File)
	if !isFile || !isRegular(file) { // a zip file is read from its end
		spool := filepath.Join(s.dir, "archive")
		err := createFile(spool, io.LimitReader(from, MaxBytes))
		if err == nil {
			file, err = os.Open(spool)
		}
		if err != nil {
			return err
		}
		defer file.Close()
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	archive, m, err := openArchive(file, info.Size())
	if err != nil {
		return err
	}
	if err := unpack(ctx, archive, m, string(s.folder())); err != nil {
		return err
	}
	s.Taken, s.Files = m.Taken, len(m.Files)
	s.extras = slices.DeleteFunc(slices.Sorted(maps.Keys(m.Files)), isUnderRoot)
	if err := s.check(ctx); err != nil {
		return fmt.Errorf("the gateway in the backup cannot be used: %w", err)
	}
	return nil
}

func isRegular(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// check opens the gateway as a start would, and verifies its log.
func (s *Staged) check(ctx context.Context) error {
	g, err := engine.Inspect(s.folder(), false)
	if err != nil {
		return err
	}
	defer g.Close()
	status := g.Health()
	g.View(func(v report.View) { s.resumeWithin = v.Policy.Retention.ResumeWithin })
	if err := s.checkExtras(ctx, g, status.Revision); err != nil {
		return err
	}
	s.checkFiles()
	verdict, err := verifyLog(ctx, g, status.Audit)
	if err != nil {
		return err
	}
	s.Town, s.Records, s.LogFault = status.Town, verdict.Lines, verdict.Fault
	s.Open, err = g.Incidents(ctx, false)
	return err
}

func (s *Staged) checkExtras(ctx context.Context, g *engine.Gateway, revision string) error {
	live, err := g.Revision(ctx, revision)
	if err != nil {
		return err
	}
	for _, name := range s.extras {
		if !slices.ContainsFunc(live.HostFiles(), func(path string) bool { return filepath.ToSlash(filepath.Clean(path)) == name }) {
			return fmt.Errorf("it comes with %.200q, which its policy does not name", name)
		}
	}
	return nil
}

// checkFiles only warns, since a gateway pages without any of these.
func (s *Staged) checkFiles() {
	f := s.folder()
	if _, err := os.Stat(f.Key()); errors.Is(err, fs.ErrNotExist) {
		s.Warnings = append(s.Warnings, "The backup has no gateway key, so field devices and peers must be given the new one.")
	} else if _, err := f.Identity(); err != nil {
		s.Warnings = append(s.Warnings, "The gateway's key in the backup is damaged.")
	}
	if errors.Is(store.Check(f.PluginStore()), store.ErrDamaged) {
		s.Warnings = append(s.Warnings, "The plugins' store in the backup is damaged, so plugins will start with an empty one.")
	}
}
