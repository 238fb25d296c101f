package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func incidentsCommand() *cobra.Command {
	var all bool
	cmd := reporting("incidents", "List the open incidents", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			incidents, err := g.Incidents(cmd.Context(), all)
			if err != nil {
				return err
			}
			return show(cmd, incidents, printIncidents)
		})
	})
	cmd.Flags().BoolVar(&all, "all", false, "list closed incidents too")
	return cmd
}

func printIncidents(w io.Writer, incidents []report.Incident) {
	if len(incidents) == 0 {
		fmt.Fprintln(w, "No incidents.")
	}
	for i, inc := range incidents {
		if i > 0 {
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "#%d %s, %s\n", inc.Number, kindsOf(inc), standing(inc))
		fmt.Fprintf(w, "  Caller    %s (%s), %s\n", inc.CallerName, inc.Caller, inc.Opened.Format(clockLayout))
		fmt.Fprintf(w, "  Position  %s\n", place(inc.Position))
		for _, e := range inc.History {
			if e.From == "caller" && e.Text != "" {
				fmt.Fprintf(w, "  Said      %s\n", strings.TrimPrefix(fmt.Sprintf("%s: %q", e.Topic, e.Text), ": "))
			}
		}
		if len(inc.Advice) > 0 {
			fmt.Fprintf(w, "  Model     %s (unverified)\n", strings.Join(inc.Advice, "; "))
		}
		for _, p := range inc.Pages {
			state := cmp.Or(p.Progress, p.State)
			if p.Failure != "" {
				state += "; the last try FAILED: " + p.Failure
			}
			fmt.Fprintf(w, "  Paged     %s: %s\n", p.Name, state)
		}
	}
}

func kindsOf(inc report.Incident) string {
	var names []string
	for _, kind := range inc.Kinds {
		names = append(names, strings.ToUpper(string(kind)))
	}
	return strings.Join(names, "+")
}

func standing(inc report.Incident) string {
	text := fmt.Sprintf("%s, open for %s", inc.Status, span(inc.Seconds))
	switch inc.Status {
	case "closed":
		text = fmt.Sprintf("closed by %s after %s", inc.Closed.By, span(inc.Seconds))
	case "waiting":
		text = "NOT ACCEPTED, open for " + span(inc.Seconds)
	}
	if inc.NoResponse {
		text += ", NO RESPONSE at the menu"
	}
	if inc.Safe {
		text += ", caller sent !safe"
	}
	return text
}
