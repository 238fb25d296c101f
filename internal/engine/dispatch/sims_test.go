package dispatch_test

import (
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// sims plays "WHO PRIORITY LAT LON TEXT". Lines that differ only in WHO are the same bytes.
func (p *player) sims(args []string) {
	in := event.SIMS{Digest: strings.Join(args[1:], " "), Device: "4D4F010203AB", Priority: args[1], Text: strings.Join(args[4:], " ")}
	if place := (sims.Place{Lat: p.number(args[2]), Lon: p.number(args[3])}); place != (sims.Place{}) {
		in.Fix = dispatch.SIMSFix(&place)
	}
	if args[0] == "post" {
		in.By = "phone"
		p.step(event.Input{SIMS: &in})
		return
	}
	in.Heard = new(p.header(p.id(args[0])))
	p.step(event.Input{Radio: "radio", SIMS: &in})
}
