package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A checked is the result of `policy check`.
type checked struct {
	OK       bool            `json:"ok"`
	Revision string          `json:"revision,omitempty"`
	Problems policy.Problems `json:"problems"`
	Gaps     []policy.Gap    `json:"last_resort"`

	revision policy.Revision
	policy   *policy.Policy
}

func check(cmd *cobra.Command) checked {
	c := checked{Problems: policy.Problems{}, Gaps: []policy.Gap{}}
	var err error
	if c.revision, err = engine.ReadPolicy(policyPath(cmd)); err != nil {
		c.Problems = append(c.Problems, policy.Problem{Severity: policy.Error, Summary: err.Error()})
		return c
	}
	var problems policy.Problems
	c.policy, problems = policy.Compile(c.revision)
	if c.Problems = append(c.Problems, problems...); c.policy != nil {
		c.Problems = append(c.Problems, checkPlugins(cmd.Context(), folderOf(cmd), c.policy)...)
		c.OK, c.Revision, c.Gaps = !c.Problems.Failed(), c.policy.Revision.Short(), c.policy.Gaps()
	}
	return c
}

func policyCheckCommand() *cobra.Command {
	return withPolicy(reporting("check", "Find every mistake in a policy", func(cmd *cobra.Command) error {
		c := check(cmd)
		return verdict(cmd, c.OK, c, printChecked)
	}))
}

func printChecked(w io.Writer, c checked) {
	errs := 0
	for _, p := range c.Problems {
		fmt.Fprintf(w, "%s\n\n", p)
		if p.Severity == policy.Error {
			errs++
		}
	}
	if !c.OK {
		fmt.Fprintf(w, "The policy cannot be used: %s.\n", count(errs, "error"))
		return
	}
	printGaps(w, c.Gaps)
	p := c.policy
	fmt.Fprintf(w, "The policy for %s is sound: %s, %s, %s. Revision %s.\n",
		p.Town.Name, count(len(p.Responders), "responder"), count(len(p.Fences), "fence"), count(len(c.Problems), "warning"), c.Revision)
}

func printGaps(w io.Writer, gaps []policy.Gap) {
	if len(gaps) == 0 {
		return
	}
	const listed = 5
	var rows [][]string
	for _, gap := range gaps {
		areas := strings.Join(gap.Areas[:min(len(gap.Areas), listed)], ", ")
		if len(gap.Areas) > listed {
			areas += fmt.Sprintf(" and %d more", len(gap.Areas)-listed)
		}
		rows = append(rows, []string{"  " + string(gap.Kind), areas, gap.Hours})
	}
	fmt.Fprintln(w, "Only the last-resort route serves these calls, so they page everyone:")
	table(w, []string{"  KIND", "AREA", "HOURS"}, rows)
	fmt.Fprintln(w)
}
