package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/doctor"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
	"github.com/tocsin-mesh/tocsin/internal/setup"
)

// knownNodes asks the radio or, so as not to take the radio from it, the running gateway.
func knownNodes(cmd *cobra.Command, address string) (nodes []setup.Node, err error) {
	radio, err := meshtastic.New(cmp.Or(address, "auto"), nil)
	if err != nil {
		return nil, usageError{err}
	}
	if console.Running(cmd.Context(), folderOf(cmd)) {
		nodes, err = gatewaysNodes(cmd)
	} else {
		nodes, err = radiosNodes(cmd, radio)
	}
	setup.SortNodes(nodes)
	return nodes, err
}

func gatewaysNodes(cmd *cobra.Command) ([]setup.Node, error) {
	fmt.Fprintln(cmd.ErrOrStderr(), "The gateway is running, so these are the nodes that it knows.")
	nodes := []setup.Node{}
	err := ask(cmd, func(g console.Gateway) error {
		known, err := g.Nodes(cmd.Context())
		for _, n := range known {
			nodes = append(nodes, setup.Node{ID: n.ID, Name: n.Name, ShortName: n.ShortName, Key: n.Key, HeardSeconds: n.HeardSeconds})
		}
		return err
	})
	return nodes, err
}

func radiosNodes(cmd *cobra.Command, radio *meshtastic.Client) ([]setup.Node, error) {
	fmt.Fprintf(cmd.ErrOrStderr(), "Asking the radio at %s…\n", radio.Name())
	visit := doctor.VisitRadio(cmd.Context(), radio, folderOf(cmd), hal.SystemClock())
	printDoctorFindings(cmd.ErrOrStderr(), visit.Texts())
	nodes := []setup.Node{}
	for _, n := range visit.Nodes {
		nodes = append(nodes, setup.Node{
			ID: n.Node, Name: radiotext.Inert(n.LongName), ShortName: radiotext.Inert(n.ShortName), Key: n.Key,
			HeardSeconds: visit.HeardSeconds(n.Node, time.Now()),
		})
	}
	return nodes, visit.Err
}

func printKnownNodes(w io.Writer, nodes []setup.Node) {
	var rows [][]string
	for i, n := range nodes {
		heard := "unknown"
		if n.HeardSeconds != nil {
			heard = span(*n.HeardSeconds) + " ago"
		}
		rows = append(rows, []string{strconv.Itoa(i + 1), n.ID.String(), n.Name, n.ShortName, heard, keyOrNone(n.Key)})
	}
	table(w, []string{"#", "NODE", "NAME", "SHORT", "HEARD", "KEY"}, rows)
}

func keyOrNone(key hal.Key) string {
	if key.IsZero() {
		return "none"
	}
	return key.String()
}

// A pick is one --responder flag.
type pick struct {
	node  string
	roles []string
}

func parsePicks(flags []string) (picks []pick, _ error) {
	for _, flag := range flags {
		at := strings.LastIndexByte(flag, '=') // a name may have one too
		if at < 0 {
			return nil, fmt.Errorf("--responder %q has no role: write it like '!aabbccdd=fire,ems'", flag)
		}
		roles, err := setup.ParseRoles(flag[at+1:])
		if err != nil {
			return nil, fmt.Errorf("--responder %q: %w", flag, err)
		}
		picks = append(picks, pick{flag[:at], roles})
	}
	return picks, nil
}

func addPicks(roster *setup.Roster, picks []pick, known []setup.Node) error {
	for _, p := range picks {
		node, err := setup.FindNode(p.node, known)
		if err == nil {
			err = roster.Add(node, p.roles...)
		}
		if err != nil {
			return usagef("--responder: %w", err)
		}
	}
	return nil
}

var errNobodyPicked = errors.New("no responder was picked, so nothing was written")

// askForResponders asks until it gets an empty line. It asks again after a mistake.
func askForResponders(cmd *cobra.Command, roster *setup.Roster, known []setup.Node) error {
	if len(known) == 0 {
		return errors.New("the radio knows no other node yet: switch the responders' radios on, on the same channel, and try again in some minutes")
	}
	screen := cmd.ErrOrStderr()
	printKnownNodes(screen, known)
	fmt.Fprintf(screen, "\nAny radio can take any name, so check the ids with their owners.\n"+
		"For each responder type its # and roles (%s), like: 1 fire ems\n", strings.Join(setup.DefaultRoles, ", "))
	for {
		fmt.Fprint(screen, "Responder, or Enter to finish: ")
		line, err := readAnswer(cmd)
		switch {
		case err != nil:
			return fmt.Errorf("nothing was written: %w", err)
		case line == "" && len(roster.Responders) == 0:
			return errNobodyPicked
		case line == "":
			return nil
		}
		node, roles, err := parseAnswer(line, known)
		if err == nil {
			err = roster.Add(node.ID, roles...)
		}
		if err != nil {
			fmt.Fprintf(screen, "  Not added: %v.\n", err)
		} else {
			fmt.Fprintf(screen, "  %s (%s): %s\n", node.Name, node.ID, strings.Join(roles, ", "))
		}
	}
}

// readAnswer reads a line from a terminal, which hands over one at a time. Ctrl-C ends the wait.
func readAnswer(cmd *cobra.Command) (string, error) {
	lines := make(chan string, 1)
	go func() {
		defer close(lines)
		if line, err := bufio.NewReaderSize(cmd.InOrStdin(), 4096).ReadSlice('\n'); err == nil {
			lines <- strings.TrimSpace(string(line))
		}
	}()
	select {
	case line, ok := <-lines:
		if !ok {
			return "", errors.New("the input ended")
		}
		return line, nil
	case <-cmd.Context().Done():
		return "", errors.New("it was interrupted")
	}
}

func parseAnswer(line string, known []setup.Node) (setup.Node, []string, error) {
	number, rest, _ := strings.Cut(line, " ")
	n, err := strconv.Atoi(strings.Trim(number, "#:,"))
	if err != nil || n < 1 || n > len(known) {
		return setup.Node{}, nil, fmt.Errorf("begin with a number from 1 to %d", len(known))
	}
	roles, err := setup.ParseRoles(rest)
	return known[n-1], roles, err
}
