package render

import (
	"fmt"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// maxMovers is how many responders a summary names in each direction.
const maxMovers = 3

// Summary writes the few lines that someone needs before saying yes to a change.
func Summary(w io.Writer, r *replay.Report) error {
	v := newView(r, 0)
	var s sheet
	s.put("", fmt.Sprintf("Dry-run of %s:", v.Log))
	s.put("", v.Answer)
	s.putAll("", v.Besides)
	s.alarm(v.Alarm)

	var gainers, losers []string
	for _, row := range v.Load {
		mover := fmt.Sprintf("%s (%s)", row.Name, row.Change())
		switch {
		case row.Gain() > 0:
			gainers = append(gainers, mover)
		case row.Gain() < 0:
			losers = append(losers, mover)
		}
	}
	if len(gainers)+len(losers) > 0 {
		s.put("Paged more: ", people(gainers, maxMovers))
		s.put("Paged less: ", people(losers, maxMovers))
	}
	return s.writeTo(w)
}
