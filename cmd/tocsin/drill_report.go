package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func drillReportCommand() *cobra.Command {
	var all bool
	cmd := reporting("report", "Show who accepted the last test page, and how the last drill went", func(cmd *cobra.Command) error {
		return ask(cmd, func(g console.Gateway) error {
			drills, err := g.Drills(cmd.Context())
			if err != nil {
				return err
			}
			if !all {
				drills.TestPages = sinceLastSent(drills.TestPages)
			}
			return show(cmd, drills, printDrills)
		})
	})
	cmd.Flags().BoolVar(&all, "all", false, "show every test page that is kept")
	return cmd
}

func sinceLastSent(tests []report.TestPage) []report.TestPage {
	for i, test := range tests {
		if test.Skipped == "" {
			return tests[:i+1]
		}
	}
	return tests
}

func printDrills(w io.Writer, drills report.Drills) {
	if len(drills.TestPages) == 0 {
		fmt.Fprintln(w, "No test page is on record.")
	}
	for _, test := range drills.TestPages {
		printTestPage(w, test)
	}
	for _, s := range drills.Schedules {
		fmt.Fprintf(w, "Next test page (%s): %s.\n", s.Label, s.Next.Format(clockLayout))
	}
	if drills.Drill != nil {
		printDrill(w, drills.Drill)
	}
}

// course says when something began and how it stands.
func course(s report.Span) string {
	if s.Running {
		return fmt.Sprintf("%s, %s left", s.Started.Format(clockLayout), span(s.SecondsLeft))
	}
	return s.Started.Format(clockLayout) + ", ended"
}

var testStates = map[string]string{"not_sent": "not sent", "sent": "not confirmed"}

func printTestPage(w io.Writer, test report.TestPage) {
	if test.Skipped != "" {
		fmt.Fprintf(w, "Test page %d (%s) was skipped: %s.\n\n", test.Number, test.Started.Format(clockLayout), test.Skipped)
		return
	}
	fmt.Fprintf(w, "Test page %d (%s): %d of %d accepted.\n", test.Number, course(test.Span), test.Accepted, len(test.Responders))
	var rows [][]string
	for _, r := range test.Responders {
		radio, accepted := cmp.Or(testStates[r.State], "had it"), "no"
		if r.AcceptSeconds != nil {
			accepted = "after " + span(*r.AcceptSeconds)
		}
		if r.Late {
			accepted += ", late"
		}
		rows = append(rows, []string{r.Name, radio, accepted})
	}
	table(w, []string{"RESPONDER", "RADIO", "ACCEPTED"}, rows)
	fmt.Fprintln(w)
}

func printDrill(w io.Writer, d *report.Drill) {
	fmt.Fprintf(w, "Drill %d (%s): %s.\n", d.Number, course(d.Span), count(len(d.Calls), "exercise call"))
	var rows [][]string
	for _, call := range d.Calls {
		for _, need := range call.Needs {
			accepted := "no"
			if need.AcceptedBy != "" {
				accepted = need.AcceptedBy + " after " + span(need.WaitSeconds)
			}
			rows = append(rows, []string{fmt.Sprint("#", call.Number), need.Name, call.CallerName, accepted, call.Status})
		}
	}
	if len(rows) > 0 {
		table(w, []string{"EXERCISE", "KIND", "CALLER", "ACCEPTED", "STATUS"}, rows)
	}
}
