package bridge

import (
	"slices"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

func threatSubject(number int) string { return "threat/" + strconv.Itoa(number) }

func (l *link) noticeThreats(step Step) {
	for _, record := range step.Records {
		changed, ok := record.(event.ThreatChanged)
		if !ok {
			continue
		}
		subject := threatSubject(changed.Threat)
		if threat := step.View.State.Threat(changed.Threat); threat != nil {
			l.remember(subject, told{Topic: feed.Threats})
			l.post(threatNotice(threat, l.block), false)
		} else {
			l.withdraw(feed.Threats, subject)
		}
	}
}

// threatNotice leaves out the evidence, which holds residents' words.
func threatNotice(t *dispatch.Threat, block *policy.Bridge) Notice {
	n := update(feed.Threats, threatSubject(t.Number), Important)
	n.Threat = &feed.Threat{
		ID: strconv.Itoa(t.Number), Kind: t.Kind, Level: string(t.Level), Confidence: t.Confidence, Incidents: slices.Clone(t.Incidents),
		Position: &feed.Position{Lat: t.Lat, Lon: t.Lon, Uncertainty: float64(t.Radius), Source: "fused"},
	}
	return strip(n, block)
}
