package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// leastFree is two of the steps in which the store's file grows.
const leastFree = 32 << 20

// A disk is what the data folder, or the place where it will be, is like.
type disk struct {
	path        string // the data folder, or the nearest above it that exists
	free        uint64 // bytes
	freeErr     error
	writeErr    error
	lastWritten time.Time // the store; zero if there is none
	ownership
}

// ownership is whose the gateway's files are.
type ownership struct {
	owner   uint32 // of the data folder, or else of the gateway's if only that is not root's
	stray   string // the first file that is someone else's
	exposed bool   // any user can read the store
}

func readDisk(folder engine.Folder) disk {
	d := disk{path: folder.Data(), ownership: readOwnership(os.DirFS(string(folder)))}
	for {
		if _, err := os.Stat(d.path); !errors.Is(err, fs.ErrNotExist) || d.path == filepath.Dir(d.path) {
			break
		}
		d.path = filepath.Dir(d.path)
	}
	var stat unix.Statfs_t
	d.freeErr = unix.Statfs(d.path, &stat)
	d.free = stat.Bavail * uint64(stat.Bsize)
	if d.path == folder.Data() {
		d.writeErr = tryWriting(d.path)
	} else {
		d.writeErr = unix.Access(d.path, unix.W_OK) // this folder is not ours to write in
	}
	if info, err := os.Stat(folder.Store()); err == nil {
		d.lastWritten = info.ModTime()
	}
	return d
}

func tryWriting(dir string) error {
	file, err := os.CreateTemp(dir, ".doctor-*")
	if err != nil {
		return err
	}
	_, err = file.Write(make([]byte, 4096))
	return errors.Join(err, file.Sync(), file.Close(), os.Remove(file.Name()))
}

func ownerOf(info fs.FileInfo) uint32 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Uid
	}
	return 0
}

// readOwnership looks for what one run under sudo leaves behind. Root can use
// anyone's files, so in a folder that is all root's nothing is a stray.
func readOwnership(folder fs.FS) (o ownership) {
	const data, store = "data", "data/tocsin.db"
	top, topErr := fs.Stat(folder, ".")
	inner, innerErr := fs.Stat(folder, data)
	if topErr != nil || innerErr != nil {
		return o
	}
	if o.owner = ownerOf(inner); o.owner == 0 {
		o.owner = ownerOf(top)
	}
	if info, err := fs.Stat(folder, store); err == nil {
		o.exposed = top.Mode()&inner.Mode()&0o001 != 0 && info.Mode()&0o004 != 0
	}
	if o.owner == 0 {
		return o
	}
	_ = fs.WalkDir(folder, data, func(name string, entry fs.DirEntry, _ error) error {
		if entry == nil || entry.Name() == "lost+found" {
			return fs.SkipDir
		}
		if info, err := entry.Info(); err == nil && ownerOf(info) != o.owner {
			o.stray = name
			return fs.SkipAll
		}
		return nil
	})
	return o
}

func (e *exam) checkDisk() (findings []Finding) {
	d := e.disk
	if detail, raised := e.alarm(event.AlarmDisk); raised {
		findings = append(findings, Disk.fault("%s", detail).mend("Free some space, or replace the card. Do not restart until it saves again, or what is only in memory is lost"))
	}
	switch {
	case errors.Is(d.writeErr, fs.ErrPermission):
		findings = append(findings, Disk.fault("This user may not write in %s", d.path).mend("Run this as the gateway's user. If it is that user, give it the folder with chown"))
	case d.writeErr != nil:
		findings = append(findings, Disk.fault("Nothing can be written in %s: %v", d.path, d.writeErr).
			mend("If the disk is full, free some space. A card that has turned read-only is failing: take a backup and replace it"))
	}
	if d.stray != "" {
		name := userName(d.owner)
		findings = append(findings, Disk.fault("%s does not belong to %s, whose folder this is. A command run with sudo may have made it", filepath.Join(string(e.folder), d.stray), name).
			mend("Run `sudo chown -R %s: %q`", name, e.folder.Data()))
	}
	if d.exposed {
		findings = append(findings, Disk.warn("Any user of this machine can read the store, which has callers' names, words and positions").mend("Run `chmod 600 %q`", e.folder.Store()))
	}
	if space := e.checkSpace(); space.Status != OK || len(findings) == 0 {
		findings = append(findings, space)
	}
	return findings
}

func (e *exam) checkSpace() Finding {
	const remedy = "Free some space, or move the gateway's folder to a larger disk"
	switch d := e.disk; {
	case d.freeErr != nil:
		return Disk.skip("The free space in %s is not known: %v", d.path, d.freeErr)
	case d.free < leastFree:
		return Disk.fault("The disk is all but full, with %s free. Pages will go out, but may not be saved", megabytes(d.free)).mend(remedy)
	case e.policy != nil && d.free < uint64(e.policy.Media.StoreBytes):
		return Disk.warn("The disk has %s free, and the policy lets photos and clips take %s", megabytes(d.free), megabytes(uint64(e.policy.Media.StoreBytes))).
			mend("%s, or lower `store` in the media block", remedy)
	default:
		return Disk.ok("%s can be written, and has %s free", d.path, megabytes(d.free))
	}
}

func megabytes(bytes uint64) string { return fmt.Sprintf("%d MB", bytes>>20) }

func userName(uid uint32) string {
	id := strconv.FormatUint(uint64(uid), 10)
	if u, err := user.LookupId(id); err == nil {
		return u.Username
	}
	return id
}
