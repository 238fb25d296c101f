package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// A benchmark is one run of `go test -bench`.
type benchmark struct {
	dir     string
	name    string // without "Benchmark"; each part between slashes is matched whole
	rounds  int
	figures []figure
}

// A figure is one metric that a benchmark reports.
type figure struct {
	title  string
	unit   string // as given to ReportMetric
	target target
}

func (b benchmark) run(ctx context.Context) (output string, err error) {
	pattern := "^Benchmark" + strings.ReplaceAll(regexp.QuoteMeta(b.name), "/", "$/^") + "$"
	cmd := exec.CommandContext(ctx, "go", "test", "-v", "-trimpath", "-vet=off", "-run=^$", "-bench="+pattern, fmt.Sprintf("-benchtime=%dx", b.rounds))
	cmd.Dir, cmd.Env = b.dir, append(os.Environ(), "CGO_ENABLED=0")
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// metrics reads a result line, which is a name, a count, and pairs of a value and its unit.
func metrics(output string) map[string]float64 {
	values := map[string]float64{}
	for line := range strings.Lines(output) {
		fields := strings.Fields(line)
		for i := 2; i+1 < len(fields) && strings.HasPrefix(line, "Benchmark"); i += 2 {
			if value, err := strconv.ParseFloat(fields[i], 64); err == nil {
				values[fields[i+1]] = value
			}
		}
	}
	return values
}

// rows gives every figure a row, so that one that was not measured is seen to be missing.
func (b benchmark) rows(output string, failure error) (rows []row) {
	values := metrics(output)
	for _, f := range b.figures {
		r := row{title: f.title, measured: "-", target: f.target.words, verdict: notMeasured}
		value, found := values[f.unit]
		switch {
		case failure != nil:
			r.verdict = broken
		case found:
			r.measured, r.verdict = rounded(value), f.target.judge(value)
		case strings.Contains(output, "--- SKIP"):
			r.verdict = skipped
		}
		rows = append(rows, r)
	}
	return rows
}

func rounded(value float64) string {
	if value >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}
