//go:build unix

package access

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// lockFolder waits for other writers. Closing the result lets the next one in.
func lockFolder(dir string) (io.Closer, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX); err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return folder, nil
}

// giveToFolderOwner keeps `sudo tocsin user add` from writing a file that the
// gateway's own account cannot read.
func giveToFolderOwner(file *os.File) error {
	if os.Geteuid() != 0 {
		return nil
	}
	info, err := os.Stat(filepath.Dir(file.Name()))
	if err != nil {
		return err
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok && owner.Uid != 0 {
		return file.Chown(int(owner.Uid), int(owner.Gid))
	}
	return nil
}
