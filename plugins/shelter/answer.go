package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	blurredMeters = 250     // a position vaguer than this could send someone the wrong way
	besideMeters  = 50      // nearer than this, a direction is mostly the error of GPS
	freshSeconds  = 15 * 60 // after this the sender may well have moved
)

func answer(_ sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if r.From == nil || r.From.Position == nil {
		return sdk.Response{Reply: list("Your position is unknown. Shelters: ", c.Shelters, r.ReplyBytes)}, nil
	}
	here := *r.From.Position
	byDistance := slices.SortedStableFunc(slices.Values(c.Shelters), func(a, b shelter) int {
		return cmp.Compare(courseTo(a, here).meters, courseTo(b, here).meters)
	})
	if uncertainty(here) > blurredMeters {
		opening := fmt.Sprintf("Your position may be off by %s. Shelters, likely nearest first: ", length(uncertainty(here), c.Miles))
		return sdk.Response{Reply: list(opening, byDistance, r.ReplyBytes)}, nil
	}
	return sdk.Response{Reply: directions(byDistance[0], here, c.Miles, r.ReplyBytes)}, nil
}

func uncertainty(p sdk.Position) float64 {
	if p.Uncertainty == nil {
		return 0
	}
	return *p.Uncertainty
}

// directions leaves out the note before anything else.
func directions(s shelter, here sdk.Position, miles bool, limit int) string {
	way, course := "very near", courseTo(s, here)
	if course.meters > max(besideMeters, 2*uncertainty(here)) {
		way = fmt.Sprintf("%s %s of", length(course.meters, miles), course.compass())
	}
	reply := fmt.Sprintf("Nearest shelter: %s, %s %s.", s.Name, way, origin(here))
	note := strings.TrimRight(strings.TrimSpace(s.Note), ".")
	if noted := reply + " " + note + "."; note != "" && len(noted) <= limit {
		return noted
	}
	return reply
}

// origin names the place that directions start from.
func origin(p sdk.Position) string {
	switch age := p.AgeSeconds; {
	case age == nil:
		return "your last known position"
	case *age <= freshSeconds:
		return "you"
	case *age < 2*3600:
		return fmt.Sprintf("where you were %d min ago", *age/60)
	case *age < 48*3600:
		return fmt.Sprintf("where you were %d h ago", *age/3600)
	default:
		return fmt.Sprintf("where you were %d days ago", *age/(24*3600))
	}
}

// list names the shelters with their notes if all of that fits, and else as many
// as fit, but at least one, with a count of the rest.
func list(opening string, shelters []shelter, limit int) string {
	var names, noted []string
	for _, s := range shelters {
		names = append(names, s.Name)
		if s.Note != "" {
			s.Name += " (" + strings.TrimRight(s.Note, ". ") + ")"
		}
		noted = append(noted, s.Name)
	}
	reply := opening + strings.Join(noted, "; ") + "."
	for shown := len(names); shown > 0 && len(reply) > limit; shown-- {
		reply = opening + strings.Join(names[:shown], "; ")
		if shown < len(names) {
			reply += fmt.Sprintf("; and %d more", len(names)-shown)
		}
		reply += "."
	}
	return reply
}
