package capacity

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
)

//go:embed report.html
var reportHTML string

// The plotting area of a chart, in its own units.
const chartWidth, chartHeight = 480, 200

// A chart has a share from 0 to 1 up its side.
type chart struct {
	Title, Across string
	Ticks         []tick
	Curves        []curve
}

type tick struct {
	X     float64
	Label string
}

type curve struct{ Name, Points string }

// WriteHTML writes a report as one page that needs no other file and no script.
func WriteHTML(w io.Writer, r *Report) error {
	page, err := template.New("report").Parse(reportHTML)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		*Report
		Charts   []chart
		Caveat   string
		HasCalls bool
	}{r, r.charts(), Caveat, r.hasCalls()})
}

func (r *Report) charts() (charts []chart) {
	if r.hasCalls() {
		charts = r.callCharts()
	}
	if r.Devices != nil {
		charts = append(charts, r.Devices.charts()...)
	}
	return append(charts, r.channelChart())
}

func (r *Report) callCharts() []chart {
	calls, theirs := r.Priorities[critical], r.Baseline.Priorities[critical]
	paged := arrivals("Calls that have reached a responder",
		share("Tocsin", calls.times, calls.Count), share("Baseline", theirs.times, theirs.Count), share("Floor", r.Floor.times, calls.Count))
	byPriority := arrivals("Tocsin's messages that have arrived, by priority")
	for _, l := range r.Priorities {
		if l.Count > 0 {
			byPriority.Curves = append(byPriority.Curves, share(l.Name, l.times, l.Count))
		}
	}
	return []chart{paged, byPriority}
}

// logTime places 0.1 s to 1,000 s across a chart.
func logTime(seconds float64) float64 { return max(0, min(1, (math.Log10(seconds)+1)/4)) }

func point(x, y float64) string { return fmt.Sprintf("%.1f,%.1f ", x*chartWidth, (1-y)*chartHeight) }

func arrivals(title string, curves ...curve) chart {
	c := chart{Title: title, Across: "seconds since first sent", Curves: curves}
	for _, s := range []float64{0.1, 1, 10, 100, 1000} {
		c.Ticks = append(c.Ticks, tick{math.Round(logTime(s) * chartWidth), fmt.Sprint(s)})
	}
	return c
}

// share is a cumulative distribution, which stays short of the top by what was lost.
func share(name string, times []float64, count int) curve {
	sorted := slices.Sorted(slices.Values(times))
	var points strings.Builder
	for x := range chartWidth + 1 {
		across := float64(x) / chartWidth
		arrived, _ := slices.BinarySearch(sorted, math.Pow(10, 4*across-1))
		points.WriteString(point(across, ratio(arrived, count)))
	}
	return curve{name, points.String()}
}

func (r *Report) channelChart() chart {
	minutes := len(r.ChannelUses)
	line := func(name string, uses []float64) curve {
		var points strings.Builder
		for minute, use := range uses {
			points.WriteString(point((float64(minute)+0.5)/float64(minutes), use))
		}
		return curve{name, points.String()}
	}
	c := chart{
		Title: "Channel use at the gateway", Across: "minutes",
		Curves: []curve{line("Tocsin", r.ChannelUses)},
	}
	if r.hasCalls() {
		c.Curves = append(c.Curves, line("Baseline", r.Baseline.ChannelUses))
	}
	for minute := 0; minute <= minutes; minute += 5 * (minutes/40 + 1) {
		c.Ticks = append(c.Ticks, tick{math.Round(ratio(minute, minutes) * chartWidth), fmt.Sprint(minute)})
	}
	return c
}
