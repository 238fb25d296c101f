package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/accounts"
)

func userCommand() *cobra.Command {
	return group("user", "Manage who may sign in to the console",
		userAddCommand(), userListCommand(), userPasswordCommand(), userRemoveCommand())
}

func userAddCommand() *cobra.Command {
	var who access.Identity
	cmd := bookCommand("add", "Add a user, with a password from a prompt or from standard input", func(cmd *cobra.Command, book *access.Book) error {
		if err := who.Check(); err != nil {
			return usageError{err}
		}
		password, err := readPassword()
		if err != nil {
			return err
		}
		if err := book.AddUser(who.Name, who.Role, password); err != nil {
			return err
		}
		user, err := book.User(who.Name)
		if err != nil {
			return err
		}
		putInLog(cmd, accounts.UserAdded(whoami(), user))
		return showUser(cmd, "Added", user)
	})
	identityFlags(cmd, &who)
	return cmd
}

func userListCommand() *cobra.Command {
	return bookCommand("list", "List the users", func(cmd *cobra.Command, book *access.Book) error {
		users, err := book.Users()
		if err != nil {
			return err
		}
		return show(cmd, users, func(w io.Writer, users []access.User) {
			var rows [][]string
			for _, u := range users {
				rows = append(rows, []string{u.Name, string(u.Role), u.Created.Format(time.DateOnly)})
			}
			table(w, []string{"NAME", "ROLE", "ADDED"}, rows)
		})
	})
}

func userPasswordCommand() *cobra.Command {
	var name string
	cmd := bookCommand("password", "Set a user's password, which signs them out", func(cmd *cobra.Command, book *access.Book) error {
		if _, err := book.User(name); err != nil {
			return err
		}
		password, err := readPassword()
		if err != nil {
			return err
		}
		user, err := book.SetPassword(name, password)
		if err != nil {
			return err
		}
		putInLog(cmd, accounts.PasswordSet(whoami(), user))
		return showUser(cmd, "Set the password of", user)
	})
	requiredFlag(cmd, &name, "name", "the user's name")
	return cmd
}

func userRemoveCommand() *cobra.Command {
	var name string
	cmd := bookCommand("remove", "Remove a user and the tokens in their name", func(cmd *cobra.Command, book *access.Book) error {
		user, err := book.RemoveAnyUser(name)
		if err != nil {
			return err
		}
		putInLog(cmd, accounts.UserRemoved(whoami(), user))
		return showUser(cmd, "Removed", user)
	})
	requiredFlag(cmd, &name, "name", "the user's name")
	return cmd
}

func showUser(cmd *cobra.Command, did string, user access.User) error {
	return show(cmd, user, func(w io.Writer, u access.User) { fmt.Fprintf(w, "%s %s (%s).\n", did, u.Name, u.Role) })
}

func requiredFlag(cmd *cobra.Command, value *string, name, usage string) {
	cmd.Flags().StringVar(value, name, "", usage)
	_ = cmd.MarkFlagRequired(name) // it fails only for a flag that does not exist
}

func identityFlags(cmd *cobra.Command, who *access.Identity) {
	requiredFlag(cmd, &who.Name, "name", "the name that the log shows, and the only one that a client may claim")
	requiredFlag(cmd, (*string)(&who.Role), "role", "viewer, responder, dispatcher or admin; for a token, also observer")
}

// bookCommand is a command on the folder's users and tokens. It works whether
// or not the gateway runs.
func bookCommand(name, short string, do func(*cobra.Command, *access.Book) error) *cobra.Command {
	return reporting(name, short, func(cmd *cobra.Command) error {
		if err := needGateway(cmd); err != nil {
			return err
		}
		book, err := access.Open(filepath.Join(folderOf(cmd).Data(), access.FileName))
		if err != nil {
			return err
		}
		return do(cmd, book)
	})
}

func isPresent(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// putInLog audits a change that has been made. Before a gateway's first run
// there is no log.
func putInLog(cmd *cobra.Command, note engine.Note) {
	folder := folderOf(cmd)
	if !isPresent(folder.Store()) {
		return
	}
	note.Words += " on the command line"
	g, err := console.Connect(cmd.Context(), folder, true)
	if err == nil {
		err = errors.Join(g.Note(cmd.Context(), note), g.Close())
	}
	if err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "tocsin: the change is made, but is not in the log:", err)
	}
}
