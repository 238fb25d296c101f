package review

import (
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (narrator) observed(r event.Observed) string {
	return fmt.Sprintf("Observations taken from %s: %d%s.", r.By, r.Taken, aside("; refused: %s", strings.Join(r.Refused, "; ")))
}

func (narrator) threat(r event.ThreatChanged) string {
	if r.Change == "ended" {
		return fmt.Sprintf("Threat %d (%s) ended.", r.Threat, r.Kind)
	}
	return fmt.Sprintf("Threat %d (%s) %s: %s, confidence %.2f, sources: %d.", r.Threat, r.Kind, r.Change, r.Level, r.Confidence, r.Sources)
}
