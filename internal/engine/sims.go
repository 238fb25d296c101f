package engine

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// simsInput reads a packet as a SIMS incident. Port 256 is any program's, so one
// that is none is no fault.
func simsInput(d *hal.Data) (*event.SIMS, bool) {
	incident, err := sims.Parse(d.Payload)
	if d.Port != hal.PortSIMS || err != nil || incident.Doubtful {
		return nil, false
	}
	in := withoutMedia(incident, d.Payload)
	in.Heard, in.Direct = &d.Header, d.Direct
	return in, true
}

// ErrUnsaved means that a call pages, but would not outlast a power cut.
var ErrUnsaved = errors.New("the call is being paged, but the gateway's disk could not save it: send it again")

// PostSIMS pages for an incident that a user has posted as body, and returns once
// it is saved. Its media are the caller's to attach.
func (g *Gateway) PostSIMS(by string, incident sims.Incident, body []byte) (event.SIMSReport, error) {
	in := withoutMedia(incident, body)
	in.By = by

	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.running {
		return event.SIMSReport{}, ErrStopped
	}
	records := g.step(event.Input{SIMS: in})
	g.save()
	g.rouse()
	if g.saver.failure != nil {
		return event.SIMSReport{}, ErrUnsaved
	}
	for _, record := range records {
		if report, ok := record.(event.SIMSReport); ok {
			return report, nil
		}
	}
	return event.SIMSReport{}, fmt.Errorf("the incident of %s left no record", in.Device)
}

func withoutMedia(incident sims.Incident, body []byte) *event.SIMS {
	digest := sha256.Sum256(body)
	return &event.SIMS{
		Digest:   hex.EncodeToString(digest[:16]),
		Device:   incident.Device,
		Priority: incident.Priority,
		Text:     incident.Description,
		Fix:      dispatch.SIMSFix(incident.Place),
	}
}
