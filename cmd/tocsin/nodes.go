package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func nodesCommand() *cobra.Command {
	return reporting("nodes", "List the radios that the gateway knows", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			nodes, err := g.Nodes(cmd.Context())
			if err != nil {
				return err
			}
			return show(cmd, nodes, printNodes)
		})
	})
}

func printNodes(w io.Writer, nodes []report.Node) {
	var rows [][]string
	for _, n := range nodes {
		heard := "not yet"
		if n.HeardSeconds != nil {
			heard = span(*n.HeardSeconds) + " ago"
		}
		hops, quality := link(n.Link)
		rows = append(rows, []string{n.ID.String(), n.Name, heard, hops, quality, place(n.Position), remarks(n)})
	}
	table(w, []string{"NODE", "NAME", "HEARD", "HOPS", "LINK", "POSITION", "NOTES"}, rows)
}

func link(l *report.Link) (hops, quality string) {
	if l == nil {
		return "-", "-"
	}
	hops = "-"
	if l.Hops != nil {
		hops = strconv.Itoa(*l.Hops)
	}
	return hops, fmt.Sprintf("%s %d%%", l.Quality, l.Percent)
}

func remarks(n report.Node) string {
	var notes []string
	if n.Responder != "" {
		notes = append(notes, "responder "+n.Responder)
	}
	if n.Key.IsZero() {
		notes = append(notes, "no key")
	}
	if n.Battery != nil && *n.Battery <= 100 {
		notes = append(notes, fmt.Sprintf("battery %d%%", *n.Battery))
	}
	if n.Incident != 0 {
		notes = append(notes, fmt.Sprintf("caller of #%d", n.Incident))
	}
	if n.RestrictedSeconds > 0 {
		notes = append(notes, "locked out for "+span(n.RestrictedSeconds))
	}
	return strings.Join(notes, ", ")
}
