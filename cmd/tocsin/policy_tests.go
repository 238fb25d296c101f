package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

func policyTestCommand() *cobra.Command {
	var verbose bool
	cmd := reporting("test", "Run the policy's own tests, and list the rules that none reaches", func(cmd *cobra.Command) error {
		p, err := loadPolicy(policyPath(cmd))
		if err != nil {
			return err
		}
		result, err := revise.Test(cmd.Context(), p)
		if err != nil {
			return err
		}
		return verdict(cmd, result.OK, result, func(w io.Writer, r replay.TestReport) { printTests(w, r, verbose) })
	})
	cmd.Flags().BoolVarP(&verbose, "verbose", "v", false, "show the texts of tests that pass, too")
	return withPolicy(cmd)
}

func printTests(w io.Writer, r replay.TestReport, verbose bool) {
	for _, test := range r.Tests {
		passed := len(test.Failures) == 0
		if passed {
			fmt.Fprintf(w, "ok    %s\n", test.Label)
		} else {
			fmt.Fprintf(w, "FAIL  %s\n", test.Label)
		}
		for _, failure := range test.Failures {
			fmt.Fprintf(w, "      %s: %s\n", failure.Source, failure.Message)
		}
		for _, line := range test.Transcript {
			if verbose || !passed {
				fmt.Fprintf(w, "        %s\n", line)
			}
		}
	}
	if len(r.Untested) > 0 {
		fmt.Fprintln(w, "\nNo test reaches:")
	}
	for _, rule := range r.Untested {
		what := rule.Type
		if what == "escalate" {
			what = "an escalate step of route"
		}
		fmt.Fprintf(w, "  %s: %s %q\n", rule.Source, what, rule.Label)
	}
	if len(r.Tests) == 0 {
		fmt.Fprintln(w, "\nThe policy has no test blocks.")
		return
	}
	fmt.Fprintf(w, "\n%s passed, %d failed.\n", count(r.Passed, "test"), r.Failed)
}
