package main

import (
	"errors"
	"os"
	"os/user"
	"strconv"
	"syscall"
)

func ownerOf(folder string) (uid, gid int, err error) {
	var info syscall.Stat_t
	err = syscall.Stat(folder, &info)
	return int(info.Uid), int(info.Gid), err
}

// becomeOwner gives up root for good. A folder that root owns is left to
// systemd, which hands over all of it when the service starts.
func becomeOwner(folder string) error {
	uid, gid, err := ownerOf(folder)
	if err != nil || uid == 0 {
		return err
	}
	groups, err := groupsOf(uid) // one of them opens the radio's port
	if err != nil {
		return err
	}
	if err := syscall.Setgroups(groups); err != nil {
		return err
	}
	if err := syscall.Setgid(gid); err != nil {
		return err
	}
	if err := syscall.Setuid(uid); err != nil {
		return err
	}
	return errors.Join(os.Setenv("HOME", folder), os.Unsetenv("XDG_CACHE_HOME"), os.Unsetenv("TMPDIR"))
}

func groupsOf(uid int) ([]int, error) {
	account, err := user.LookupId(strconv.Itoa(uid))
	if err != nil {
		return nil, err
	}
	ids, err := account.GroupIds()
	if err != nil {
		return nil, err
	}
	groups := make([]int, len(ids))
	for i, id := range ids {
		if groups[i], err = strconv.Atoi(id); err != nil {
			return nil, err
		}
	}
	return groups, nil
}
