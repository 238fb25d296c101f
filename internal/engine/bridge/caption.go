package bridge

import (
	"fmt"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// MarkerPrefix begins the ids that go on others' maps, so that fusion knows one that comes back.
const MarkerPrefix = "tocsin-"

// Title names an incident, like "FIRE+EMS #7".
func Title(inc *feed.Incident) string {
	return fmt.Sprintf("%s #%d", strings.ToUpper(strings.Join(inc.Kinds, "+")), inc.Number)
}

// Caption is an incident in one line, for a protocol that has only a text for it.
// The caller's own words come last and in quotes, so they pass for nothing else.
func Caption(town string, inc *feed.Incident) string {
	parts := []string{Title(inc), town, inc.Status}
	if inc.Safe {
		parts = append(parts, "caller says safe")
	}
	if inc.Position == nil {
		parts = append(parts, "no position")
	}
	if inc.CallerName != "" {
		parts = append(parts, "from "+radiotext.Quote(inc.CallerName))
	}
	line := strings.Join(parts, ", ")
	if words := radiotext.Quote(inc.Words); words != "" {
		line += ": " + words
	}
	return line
}

// Quality says how far to trust a position, which a dot on a map does not.
func Quality(p *feed.Position) string {
	accuracy, taken := "of unknown accuracy", "time unknown"
	if p.Uncertainty > 0 {
		accuracy = fmt.Sprintf("within %.0f m", p.Uncertainty)
	}
	if !p.Time.IsZero() {
		taken = "taken " + p.Time.UTC().Format(time.RFC3339)
	}
	return "Position " + accuracy + ", " + taken + "."
}
