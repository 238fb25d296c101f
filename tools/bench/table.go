package main

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// A target is what a figure should be. The zero target is for one that is only reported.
type target struct {
	words string
	isMet func(float64) bool
}

func atMost(limit float64) target {
	return target{fmt.Sprint("at most ", limit), func(v float64) bool { return v <= limit }}
}

func under(limit float64) target {
	return target{fmt.Sprint("under ", limit), func(v float64) bool { return v < limit }}
}

func atLeast(limit float64) target {
	return target{fmt.Sprint("at least ", limit), func(v float64) bool { return v >= limit }}
}

type verdict string

const (
	met         verdict = "yes"
	missed      verdict = "NO"
	reported    verdict = ""
	skipped     verdict = "skipped"
	broken      verdict = "FAILED"
	notMeasured verdict = "NOT MEASURED"
)

func (t target) judge(value float64) verdict {
	switch {
	case t.isMet == nil:
		return reported
	case t.isMet(value):
		return met
	}
	return missed
}

type row struct {
	title, measured, target string
	verdict                 verdict
}

func printTable(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "FIGURE\tMEASURED\tTARGET\tMET")
	count := map[verdict]int{}
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.title, r.measured, r.target, r.verdict)
		count[r.verdict]++
	}
	fmt.Fprintf(table, "\nTargets met: %d. Missed: %d. Figures not measured: %d.\n", count[met], count[missed], count[skipped]+count[broken]+count[notMeasured])
	return table.Flush()
}
