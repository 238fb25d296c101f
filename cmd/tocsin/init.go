package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tocsin-mesh/tocsin/internal/setup"
)

// initFlags say where a new policy's responders come from.
type initFlags struct {
	radio      string
	list       bool
	responders []string
	source     string
}

func initCommand() *cobra.Command {
	var f initFlags
	cmd := reporting("init", "Write a commented starter policy, with responders from a radio or from The Operator", func(cmd *cobra.Command) error {
		switch {
		case f.list && f.namesResponders():
			return usagef("--list writes nothing, so it cannot go with --responder or --import")
		case f.list:
			nodes, err := knownNodes(cmd, f.radio)
			if err != nil {
				return err
			}
			return show(cmd, nodes, printKnownNodes)
		case f.radio != "" && !f.namesResponders() && !term.IsTerminal(int(os.Stdin.Fd())):
			return usagef("there is no terminal to pick responders at: see the nodes with --list, and name each with --responder NODE=ROLE")
		}
		return f.write(cmd)
	})
	cmd.Flags().StringVar(&f.radio, "radio", "", "take names and keys from this radio (auto, serial:///dev/… or tcp://HOST:PORT); by itself, pick responders at the terminal")
	cmd.Flags().BoolVar(&f.list, "list", false, "only list the nodes that the radio, or the running gateway, knows")
	cmd.Flags().StringArrayVar(&f.responders, "responder", nil, "NODE=ROLE[,ROLE], where NODE is an id or, with --radio, a name; may repeat")
	cmd.Flags().StringVar(&f.source, "import", "", "The Operator's Python file, whose RESPONDERS table is read and never run; - for standard input")
	return cmd
}

func (f initFlags) namesResponders() bool { return len(f.responders) > 0 || f.source != "" }

// A newPolicy is what init wrote.
type newPolicy struct {
	Files      []string          `json:"files"`
	Responders []setup.Responder `json:"responders"`
	Warnings   []string          `json:"warnings"`
}

// write refuses all that it can before it connects to a radio.
func (f initFlags) write(cmd *cobra.Command) error {
	picks, err := parsePicks(f.responders)
	if err != nil {
		return usageError{err}
	}
	folder, err := setup.Open(folderOf(cmd).Policies(), f.radio != "" || f.namesResponders())
	if err != nil {
		return err
	}
	roster, err := f.gather(cmd, picks)
	if err != nil {
		return err
	}
	files, err := folder.Write(roster)
	if err != nil {
		return err
	}
	for _, warning := range roster.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	written := newPolicy{Files: files, Responders: append([]setup.Responder{}, roster.Responders...), Warnings: append([]string{}, roster.Warnings...)}
	return show(cmd, written, func(w io.Writer, p newPolicy) { printNewPolicy(cmd, w, p) })
}

func (f initFlags) gather(cmd *cobra.Command, picks []pick) (_ *setup.Roster, err error) {
	roster := new(setup.Roster)
	if f.source != "" {
		if err := importOperator(cmd, roster, f.source); err != nil {
			return nil, err
		}
	}
	var known []setup.Node
	if f.radio != "" {
		if known, err = knownNodes(cmd, f.radio); err != nil {
			return nil, err
		}
	}
	if f.radio != "" && !f.namesResponders() {
		err = askForResponders(cmd, roster, known)
	} else {
		err = addPicks(roster, picks, known)
	}
	roster.Describe(known)
	return roster, err
}

func importOperator(cmd *cobra.Command, roster *setup.Roster, path string) error {
	source, name := cmd.InOrStdin(), "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		source, name = file, path
	}
	if err := roster.Import(source); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func printNewPolicy(cmd *cobra.Command, w io.Writer, p newPolicy) {
	todo := "Put your town and responders in it"
	if len(p.Responders) > 0 {
		todo = "Put your town and its time zone in " + setup.TownFile
		var rows [][]string
		for _, r := range p.Responders {
			rows = append(rows, []string{r.Label, r.Name, r.Node.String(), strings.Join(r.Roles, ", "), keyOrNone(r.Key)})
		}
		table(w, []string{"RESPONDER", "NAME", "NODE", "ROLES", "KEY"}, rows)
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "Wrote %s. %s, then:\n\n", strings.Join(p.Files, " and "), todo)
	for _, step := range nextSteps(cmd) {
		fmt.Fprintln(w, " ", step)
	}
}

func nextSteps(cmd *cobra.Command) []string {
	folder := folderOf(cmd)
	tocsin, where := "tocsin ", " --dir "+shellWord(string(folder))
	radio, _ := cmd.Flags().GetString("radio")
	if radio != "" {
		radio = " --radio " + shellWord(radio)
	}
	start := tocsin + "run" + where + radio
	if asService(cmd) {
		tocsin, where, start = "sudo tocsin ", "", "sudo systemctl start tocsin"
	}
	if _, err := os.Stat(folder.Store()); err == nil { // only the first start takes the folder
		start = tocsin + `policy apply --reason "first responders"` + where
	}
	return []string{tocsin + "policy check" + where, start}
}
