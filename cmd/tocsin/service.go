package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
)

// A service is a gateway that systemd runs under a user of its own.
type service struct {
	program string
	folder  string
}

// packaged is the service of packaging/tocsin.service.
var packaged = service{program: "/usr/bin/tocsin", folder: "/var/lib/tocsin"}

// asService reports whether a command works on the packaged service's folder.
func asService(cmd *cobra.Command) bool { return sameFile(string(folderOf(cmd)), packaged.folder) }

// join points a command at the service's folder if that is what its user means.
// Root then becomes the folder's owner, so that it leaves no file that the
// service cannot open, and lends its rights to nothing that the service wrote.
func (s service) join(cmd *cobra.Command) error {
	program, _ := os.Executable() // unknown is not the service's
	root := os.Geteuid() == 0
	if sameFile(program, s.program) && s.isImplied(cmd, root) {
		if err := cmd.Flags().Set("dir", s.folder); err != nil {
			return err
		}
	}
	if !root || !sameFile(string(folderOf(cmd)), s.folder) {
		return nil
	}
	if err := becomeOwner(s.folder); err != nil {
		return failure{fmt.Errorf("becoming the owner of %s: %w", s.folder, err)}
	}
	return nil
}

// isImplied reports whether a command that names no folder means the service's.
// For root it does wherever it is typed: a policy applied to a stray copy would
// seem to be live.
func (s service) isImplied(cmd *cobra.Command, root bool) bool {
	dir, _ := cmd.Flags().GetString("dir")
	if cmp.Or(dir, os.Getenv("TOCSIN_DIR")) != "" || !isPresent(s.folder) || !s.concerns(cmd) {
		return false
	}
	here := engine.Folder(".")
	return root || !isPresent(here.Policies()) && !isPresent(here.Store())
}

var (
	// folderless commands, and those under them, have nothing to do with a gateway's folder.
	folderless = []string{"demo", "sim", "field", "version", "help", "completion", "plugin new", "plugin build", "plugin inspect"}
	// policyOnly commands need no folder when they are given --policy.
	policyOnly = []string{"policy check", "policy fmt", "policy test", "policy explain"}
)

func (s service) concerns(cmd *cobra.Command) bool {
	path := strings.TrimPrefix(cmd.CommandPath(), cmd.Root().Name()+" ")
	if policy, _ := cmd.Flags().GetString("policy"); policy != "" && slices.Contains(policyOnly, path) {
		return s.holds(policy)
	}
	return !slices.ContainsFunc(folderless, func(name string) bool { return strings.HasPrefix(path+" ", name+" ") })
}

func (s service) holds(path string) bool {
	path, _ = filepath.Abs(path) // with no current folder, it is in none
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if sameFile(path, s.folder) {
			return true
		}
	}
	return false
}

// advice is a line on what to do about a command's error, or nothing.
func (s service) advice(cmd *cobra.Command, err error) string {
	if !errors.Is(err, fs.ErrPermission) || !sameFile(string(folderOf(cmd)), s.folder) {
		return ""
	}
	if owner, _, _ := ownerOf(s.folder); owner != os.Geteuid() {
		return s.folder + " is the service's folder. Put sudo before the command, or name another folder with --dir.\n"
	}
	return "This ran as the service's user. Keep files for it in /tmp, not in a home folder. To give it back its own files:\n" +
		"  sudo chown -R tocsin: " + s.folder + "/\n"
}
