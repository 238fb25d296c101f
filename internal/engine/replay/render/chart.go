package render

import "fmt"

const (
	maxBars   = 12
	barPitch  = 44 // pixels from one responder to the next
	maxBarTag = 26 // characters of a name that fit beside the figures on a phone
)

// A chart compares the load of the responders whose load changes most. Its
// widths are percentages, so it stretches without scaling its text.
type chart struct {
	Height int
	Bars   []bar
	Rest   []tally // the responders who are left to a table
}

// A bar is one responder's pair of bars.
type bar struct {
	tally
	Tag                string
	Top                int
	OldWidth, NewWidth string
}

func newChart(load []tally) chart {
	drawn := head(load, maxBars)
	longest := 1
	for _, t := range drawn {
		longest = max(longest, t.Old, t.New)
	}
	c := chart{Height: len(drawn) * barPitch, Rest: load[len(drawn):]}
	for i, t := range drawn {
		c.Bars = append(c.Bars, bar{
			tally:    t,
			Tag:      clip(t.Name, maxBarTag),
			Top:      i * barPitch,
			OldWidth: barWidth(t.Old, longest),
			NewWidth: barWidth(t.New, longest),
		})
	}
	return c
}

// barWidth never lets a few pages look like none.
func barWidth(n, longest int) string {
	const thinnest = 0.4 // percent
	if n <= 0 {
		return "0"
	}
	return fmt.Sprintf("%.1f%%", max(thinnest, 100*float64(n)/float64(longest)))
}
