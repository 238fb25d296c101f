package dispatch

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// maxUnfinished is how many items of one device are remembered that are not whole.
const maxUnfinished = 32

// A Transfer is an item of media, on its way or in the media store. It is kept
// apart from its incident, which may have closed before it arrives.
type Transfer struct {
	Item     string           `json:"item"`
	Incident int              `json:"incident,omitempty"` // 0 while its report is not known
	Device   hal.NodeID       `json:"device,omitempty"`
	Report   uint32           `json:"report,omitempty"`
	Kind     event.MediaKind  `json:"kind"`
	Stage    event.MediaStage `json:"stage"`
	Size     int              `json:"size"`
	Received int              `json:"received"`
	Text     string           `json:"text,omitempty"`

	Time     time.Time  `json:"time"` // of the last news, until it is whole
	BegunAt  event.Tick `json:"begun_at_ns"`
	StallsAt event.Tick `json:"stalls_at_ns"`

	Answered []string `json:"answered,omitempty"` // the plugins that have had their say
	Notes    []string `json:"notes,omitempty"`    // what they made of it
}

// transferKey keeps an incident's items together in the table.
func transferKey(incident int, item string) string { return fmt.Sprintf("%010d/%s", incident, item) }

func (t *Transfer) key() string { return transferKey(t.Incident, t.Item) }

// Stalled reports whether an unfinished item has had no news for too long.
func (t *Transfer) Stalled(now event.Tick) bool {
	return (t.Stage == event.MediaReceiving || t.Stage == event.MediaWaiting) && now >= t.StallsAt
}

func oldestTransfer(a, b *Transfer) int { return cmp.Compare(a.BegunAt, b.BegunAt) }

// Transfers yields every item, by incident.
func (s *State) Transfers() iter.Seq[*Transfer] { return s.transfers.all() }

// Transfer returns the item with an id, or nil.
func (s *State) Transfer(item string) *Transfer {
	for t := range s.transfers.all() {
		if t.Item == item {
			return t
		}
	}
	return nil
}

// TransfersOf returns an incident's items, oldest first.
func (s *State) TransfersOf(incident int) (items []*Transfer) {
	if s.transfers.len() == 0 {
		return nil
	}
	from, _ := s.transfers.find(transferKey(incident, ""))
	for _, row := range s.transfers.rows[from:] {
		if row.value.Incident != incident {
			break
		}
		items = append(items, row.value)
	}
	slices.SortStableFunc(items, oldestTransfer)
	return items
}

// Uploading yields each device that has an item on its way, the one that has
// waited longest first.
func (s *State) Uploading() iter.Seq[hal.NodeID] {
	now := s.Clock().At
	moving := s.transfers.where(func(t *Transfer) bool { return t.Stage == event.MediaReceiving && !t.Stalled(now) })
	slices.SortStableFunc(moving, oldestTransfer)
	var devices []hal.NodeID
	for _, t := range moving {
		if !slices.Contains(devices, t.Device) {
			devices = append(devices, t.Device)
		}
	}
	return slices.Values(devices)
}

func (s *step) media(m *event.Media) {
	if m.Deleted != nil {
		s.forgetMedia(m.Deleted)
		return
	}
	if m.Answer != nil {
		s.sendData(m.Device, fieldpb.Type_TRANSFER_STATUS, fieldpb.Priority_MEDIUM, m.Report^m.Answer.Check, m.Status())
	}
	if m.Kind == "" {
		return // a malformed chunk, which has had its refusal
	}
	t := s.transferFor(m)
	if t.Stage == event.MediaWhole {
		if m.Device == 0 {
			t.Size, t.Received = m.Size, m.Size // a plugin has fitted it
		}
		return
	}
	before := t.Stage
	t.Kind, t.Stage, t.Size, t.Received, t.Text = m.Kind, m.Stage, m.Size, m.Received, radiotext.Clean(m.Text)
	t.Time, t.StallsAt = s.wall, s.now.Add(s.policy.Media.StalledAfter)
	if t.Stage != before {
		s.mediaChanged(t)
	}
}

// transferFor returns the row to edit, under the incident of its report if that is known.
func (s *step) transferFor(m *event.Media) *Transfer {
	t := s.Transfer(m.Item)
	if t == nil {
		s.forgetUnfinished(m.Device)
		t = &Transfer{Item: m.Item, Incident: m.Incident, Device: m.Device, Report: m.Report, BegunAt: s.now}
	}
	if t.Incident == 0 {
		s.transfers.delete(t.key())
		t.Incident = s.incidentOfReport(t.Device, t.Report)
	}
	s.transfers.put(t.key(), t)
	return t
}

func (s *step) mediaChanged(t *Transfer) {
	s.record(event.MediaChanged{
		Item: t.Item, Kind: t.Kind, Stage: t.Stage, Incident: t.Incident, Device: t.Device, Size: t.Size, Text: t.Text,
	})
	switch {
	case t.Stage != event.MediaWhole:
	case t.Kind == event.Transcript:
		s.relayTranscript(t)
	default:
		s.offerMedia(t)
	}
}

// relayTranscript passes on what a caller said as if they had written it. It is
// never read as a command.
func (s *step) relayTranscript(t *Transfer) {
	if inc := s.incidents.edit(t.Incident); inc != nil && t.Text != "" {
		s.remember(inc, Entry{From: FromCaller, Text: abridge(t.Text, s.policy.Media.TranscriptBytes)})
		s.brief(inc)
	}
}

// forgetUnfinished makes room for one more item of a device's.
func (s *step) forgetUnfinished(device hal.NodeID) {
	unfinished := s.transfers.where(func(t *Transfer) bool { return t.Device == device && t.Stage != event.MediaWhole })
	if len(unfinished) >= maxUnfinished {
		s.transfers.delete(slices.MinFunc(unfinished, oldestTransfer).key())
	}
}

func (s *step) forgetMedia(deleted *event.MediaDeleted) {
	gone := map[string]bool{}
	for _, item := range deleted.Items {
		gone[item] = true
	}
	for _, t := range s.transfers.where(func(t *Transfer) bool { return gone[t.Item] }) {
		s.transfers.delete(t.key())
	}
	s.record(*deleted)
}
