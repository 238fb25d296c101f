package capacity

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Caveat goes with every report.
const Caveat = "This is a model. It has not been checked against real radios: test your own mesh before you rely on it."

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
func seconds(s float64) string     { return fmt.Sprintf("%.1f s", s) }

// String marks a figure that lost messages have made a lower bound.
func (f Figure) String() string {
	if f.LostSeeds > 0 {
		return ">" + seconds(f.Seconds)
	}
	return seconds(f.Seconds)
}

// Summary says what was run.
func (r *Report) Summary() string {
	seeds := fmt.Sprintf("seed %d", r.Seed)
	if r.Seeds > 1 {
		seeds = fmt.Sprintf("means over %d seeds from %d", r.Seeds, r.Seed)
	}
	summary := fmt.Sprintf("%d nodes on %s (%s) for %.0f min, %s", r.Nodes, r.Preset, r.Region, r.Duration/60, seeds)
	if d := r.Devices; d != nil {
		summary += fmt.Sprintf("; %d are field devices, each with a slot of %g s every %.0f s", d.Count, d.Slot, d.Lap)
	}
	return summary
}

// Tables is the report's figures in rows, each table with its header first.
func (r *Report) Tables() (tables [][][]string) {
	if r.hasCalls() {
		tables = append(tables, r.latencyTable(), r.airTable())
	}
	if r.Devices != nil {
		tables = append(tables, r.Devices.table())
	}
	return tables
}

func (r *Report) latencyTable() [][]string {
	rows := [][]string{{"Priority", "Gateway", "Count", "Lost", "p50", "p95", "p99", "p95 of arrived"}}
	row := func(title, gateway string, l Latency) {
		if l.Count == 0 {
			return
		}
		arrived := "-"
		if l.Lost < l.Count {
			arrived = seconds(l.ArrivedP95)
		}
		rows = append(rows, []string{title, gateway, strconv.Itoa(l.Count), percent(l.Loss), l.P50.String(), l.P95.String(), l.P99.String(), arrived})
	}
	for i, title := range []string{"critical: call to page", "high: call to answer", "medium: accept to caller", "low: request to reply"} {
		row(title, "Tocsin", r.Priorities[i])
		row("", "baseline", r.Baseline.Priorities[i])
		if i == critical && r.Floor.NoPath < 1 {
			rows = append(rows, []string{"", "floor", "", "", seconds(r.Floor.Median), seconds(r.Floor.P95), "", ""})
		}
	}
	return rows
}

func (r *Report) airTable() [][]string {
	rows := [][]string{{"Mesh", "Tocsin", "Baseline"}}
	row := func(title string, cell func(Outcome) string) {
		rows = append(rows, []string{title, cell(r.Outcome), cell(r.Baseline)})
	}
	row("Loss, all priorities", func(o Outcome) string { return percent(o.Loss) })
	row("Calls lost after the gateway", func(o Outcome) string { return strconv.Itoa(o.Stages[1].Lost + o.Stages[2].Lost) })
	row("Collision rate", func(o Outcome) string { return percent(o.CollisionRate) })
	row("Channel use, mean", func(o Outcome) string { return percent(o.ChannelUse) })
	row("Channel use, worst minute", func(o Outcome) string { return percent(o.PeakChannelUse) })
	row("Throughput", func(o Outcome) string {
		return fmt.Sprintf("%.1f texts/min, %.1f B/s", o.TextsPerMinute, o.BytesPerSecond)
	})
	row("Reach of a broadcast", func(o Outcome) string { return percent(o.BroadcastReach) })
	row("Busiest transmitter", func(o Outcome) string { return o.BusiestNode + ", " + percent(o.BusiestTransmit) })
	return rows
}

// LostNote explains the mark on a percentile, or is empty if none has it.
func (r *Report) LostNote() string {
	if r.Loss > 0 || r.Baseline.Loss > 0 || r.Devices != nil {
		return `">" marks a percentile that fell on a lost message, which counts as taking the whole run.`
	}
	return ""
}

// WriteText prints a report for a terminal.
func WriteText(w io.Writer, r *Report) {
	fmt.Fprintf(w, "%s: %s\n\n", r.Scenario, r.Summary())
	for _, table := range r.Tables() {
		columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		for _, row := range table {
			fmt.Fprintln(columns, strings.Join(row, "\t"))
		}
		columns.Flush()
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "The bottleneck is %s.\n", r.Bottleneck)
	for _, advice := range r.Advice {
		fmt.Fprintf(w, "- %s\n", advice)
	}
	fmt.Fprintf(w, "\n%s\n", strings.TrimSpace(r.LostNote()+"\n"+Caveat))
}
