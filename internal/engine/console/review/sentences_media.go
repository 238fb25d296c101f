package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

var mediaStages = map[event.MediaStage]string{
	event.MediaReceiving: "is arriving",
	event.MediaWaiting:   "has to wait for room at the gateway",
	event.MediaRefused:   "was refused, as too large or damaged",
	event.MediaWhole:     "arrived whole",
}

func (n narrator) media(r event.MediaChanged) string {
	what := fmt.Sprintf("A %s of %d bytes", r.Kind, r.Size)
	if r.Device != 0 {
		what += " from " + n.node(r.Device)
	}
	if r.Incident != 0 {
		what += fmt.Sprintf(" for #%d", r.Incident)
	} else {
		what += fmt.Sprintf(" for no known report (id %s)", r.Item)
	}
	return what + " " + mediaStages[r.Stage] + saying(r.Text)
}

func (n narrator) mediaDeleted(r event.MediaDeleted) string {
	return fmt.Sprintf("%s deleted the photos and clips from before %s: %d in all.", r.By, r.Before.In(n.zone).Format("2 Jan 2006 15:04"), len(r.Items))
}
