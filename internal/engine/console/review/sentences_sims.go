package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

var simsOutcomes = map[event.SIMSOutcome]string{
	event.SIMSDuplicate: ", and was a copy of an earlier one",
	event.SIMSBlocked:   ", and paged nobody",
}

func (narrator) sims(r event.SIMSReport) string {
	how := "came by radio"
	if r.By != "" {
		how = "was posted by " + r.By
	}
	return fmt.Sprintf("A SIMS report from %s %s%s", r.Phone, how, simsOutcomes[r.Outcome])
}
