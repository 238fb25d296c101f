package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

// readPassword asks twice at a terminal, and otherwise takes the first line of
// standard input. No flag takes a password, since other users can see flags.
func readPassword() (string, error) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		line, err := bufio.NewReader(io.LimitReader(os.Stdin, 2*access.MaxPassword)).ReadString('\n')
		if errors.Is(err, io.EOF) && line == "" {
			return "", errors.New("there is no password on standard input: pipe one in, or run this at a terminal")
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), nil
	}
	password, err := askHidden("New password: ")
	if err != nil {
		return "", err
	}
	again, err := askHidden("Again: ")
	if err == nil && again != password {
		err = errors.New("the two passwords differ, so nothing was changed")
	}
	return password, err
}

// askHidden reads a line without echo, and gives the echo back even on Ctrl-C.
func askHidden(prompt string) (string, error) {
	fd := int(os.Stdin.Fd())
	before, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, before) //nolint:errcheck // nothing more can be done for the terminal
	screen := struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stderr}
	line, err := term.NewTerminal(screen, "").ReadPassword(prompt)
	if errors.Is(err, io.EOF) {
		return "", errors.New("no password was given, so nothing was changed")
	}
	return line, err
}
