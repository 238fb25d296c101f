package report

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxMedia is how many items an incident lists: the latest.
const maxMedia = 100

// Media is a photo, preview, clip or transcript of an incident.
type Media struct {
	ID   string          `json:"id"`
	Kind event.MediaKind `json:"kind"` // photo, preview, clip or transcript
	// Report is the same for the items that a device sent together.
	Report uint32 `json:"report,omitempty"`
	// State is receiving, waiting (for room), stalled, refused or whole.
	State    string    `json:"state"`
	Bytes    int       `json:"bytes"`
	Received int       `json:"received_bytes"`
	Time     time.Time `json:"time"`            // of its arrival, or of the last news of it
	Text     string    `json:"text,omitempty"`  // of a transcript
	Notes    []string  `json:"notes,omitempty"` // what plugins make of it; unverified
}

// Media reports an incident's items, oldest first.
func (v View) Media(incident int) (media []Media) {
	items := v.State.TransfersOf(incident)
	for _, t := range items[max(0, len(items)-maxMedia):] {
		m := Media{
			ID: t.Item, Kind: t.Kind, Report: t.Report, State: string(t.Stage), Bytes: t.Size, Received: t.Received,
			Time: t.Time.In(v.Policy.Town.Zone), Text: t.Text, Notes: slices.Clone(t.Notes),
		}
		if t.Stalled(v.Now) {
			m.State = "stalled"
		}
		media = append(media, m)
	}
	return media
}
