package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/doctor"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func doctorCommand() *cobra.Command {
	var addresses []string
	cmd := reporting("doctor", "Find what is wrong, and say how to mend it", func(cmd *cobra.Command) error {
		if _, err := openRadios(addresses, nil); err != nil { // which connects to none
			return usageError{err}
		}
		found := doctor.Examine(cmd.Context(), doctor.Options{Folder: folderOf(cmd), Radios: addresses, Clock: hal.SystemClock()})
		return verdict(cmd, found.OK, found, printExam)
	})
	cmd.Flags().StringArrayVar(&addresses, "radio", nil,
		"the radio to try if the gateway is not running, as for run; may repeat (default those of its last run, or auto)")
	return cmd
}

var statusWords = map[doctor.Status]string{doctor.OK: "ok", doctor.NotChecked: "not checked", doctor.Warning: "WARNING", doctor.Fault: "FAULT"}

func printExam(w io.Writer, r doctor.Report) {
	printDoctorFindings(w, r.Findings)
	tally := map[doctor.Status]int{}
	for _, f := range r.Findings {
		tally[f.Status]++
	}
	fmt.Fprintf(w, "\n%s, %s, %d not checked.\n", count(tally[doctor.Fault], "fault"), count(tally[doctor.Warning], "warning"), tally[doctor.NotChecked])
}

func printDoctorFindings(w io.Writer, findings []doctor.Finding) {
	const columns = "%-11s  %-10s  %s\n"
	radios := map[string]bool{}
	for _, f := range findings {
		if f.Check == doctor.Radio {
			radios[f.Subject] = true
		}
	}
	for _, f := range findings {
		summary := f.Summary
		// Other subjects are named in the summary, and one radio needs naming only once.
		if radios[f.Subject] && f.Subject != "" && (len(radios) > 1 || f.Check == doctor.Radio && f.Status != doctor.Fault) {
			summary = strings.TrimPrefix(f.Subject, "serial://") + ": " + summary
		}
		fmt.Fprintf(w, columns, statusWords[f.Status], f.Check, summary)
		if f.Remedy != "" {
			fmt.Fprintf(w, columns, "", "", "To mend: "+f.Remedy)
		}
	}
}
