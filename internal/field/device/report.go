package device

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// MaxText is the most bytes in a report's text.
const MaxText = 2000

var kindPattern = regexp.MustCompile(`^[\w-]{0,32}$`)

// A Report is an incident to page someone for.
type Report struct {
	// ID is drawn if it is zero. A second report with the same one changes nothing.
	ID   ID     `json:"id,omitempty"`
	Kind string `json:"kind,omitempty"` // fire, ems, police, help, sos or one of the township's
	// Text is cut to fit the first packet, and then follows whole, as a transcript.
	Text     string           `json:"text,omitempty"`
	Priority fieldpb.Priority `json:"priority,omitempty"` // unset is HIGH, or CRITICAL for an sos
	Fix      *hal.Fix         `json:"fix,omitempty"`      // nil is the device's latest
	Media    []Media          `json:"media,omitempty"`
	// MediaFollows announces a call of Attach, so that the gateway lends slots for it.
	MediaFollows bool `json:"media_follows,omitempty"`
}

// Check says what is wrong with a report, leaving its media aside.
func (r Report) Check() error {
	switch {
	case !kindPattern.MatchString(r.Kind):
		return fmt.Errorf("%.40q is not a kind: use one word of at most 32 letters, such as fire, ems or police", r.Kind)
	case len(r.Text) > MaxText:
		return fmt.Errorf("the text has %d bytes: shorten it to %d", len(r.Text), MaxText)
	case r.Priority < 0 || r.Priority > fieldpb.Priority_CRITICAL:
		return fmt.Errorf("there is no priority %d", r.Priority)
	case r.Fix != nil:
		return CheckFix(*r.Fix)
	}
	return nil
}

func (r Report) priority() fieldpb.Priority {
	if r.Kind == "sos" {
		return cmp.Or(r.Priority, fieldpb.Priority_CRITICAL)
	}
	return cmp.Or(r.Priority, fieldpb.Priority_HIGH)
}

// Report queues a report. If it returns an ID the text will be sent, even with an
// error, which then concerns the store or the media.
func (d *Device) Report(now time.Duration, r Report) (ID, error) {
	if err := r.Check(); err != nil {
		return 0, err
	}
	if d.find(r.ID) != nil {
		return r.ID, nil
	}
	e := &entry{ID: r.ID, Purpose: ForReport, Kind: cmp.Or(r.Kind, "help"), Fix: d.Fix.clone()}
	e.Priority, e.mediaFollows = r.priority(), r.MediaFollows
	if r.Fix != nil {
		e.Fix = newFix(now, *r.Fix)
	}
	text := strings.TrimSpace(strings.ToValidUTF8(r.Text, "?"))
	e.Text = shorten(text, e.textRoom())

	id, err := d.post(now, e)
	if id == 0 {
		return 0, err
	}
	if e.Text != text {
		err = errors.Join(err, d.Attach(now, id, Media{Kind: fieldpb.MediaKind_MEDIA_KIND_TRANSCRIPT, Data: []byte(text)}))
	}
	for _, m := range r.Media {
		err = errors.Join(err, d.Attach(now, id, m))
	}
	return id, err
}

func (e *entry) incident(now time.Duration) *fieldpb.Incident {
	return &fieldpb.Incident{
		Id: uint32(e.ID), Kind: e.Kind, Text: e.Text, Position: e.Fix.position(now), AgeS: seconds(now - e.Made),
		Media: e.mediaFollows || slices.ContainsFunc(e.Media, (*attachment).waiting),
	}
}

// textRoom is how long a text will fit the packet, however long the report has to wait.
func (e *entry) textRoom() int {
	const tagAndLength = 3
	largest := &fieldpb.Incident{Id: 1, Kind: e.Kind, Position: e.Fix.position(0), AgeS: math.MaxInt32, Media: true}
	if largest.Position != nil {
		largest.Position.AgeS, largest.Position.AgeUnknown = math.MaxInt32, true
	}
	return field.MaxPayload - proto.Size(largest) - tagAndLength
}

func shorten(text string, room int) string {
	const mark = "..."
	if len(text) <= room {
		return text
	}
	return strings.ToValidUTF8(text[:room-len(mark)], "") + mark
}
