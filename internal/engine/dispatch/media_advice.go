package dispatch

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// maxItemNoteBytes bounds what the console shows beside an item. It never goes on the air.
const maxItemNoteBytes = 1000

// offerMedia shows a whole item to the plugins that are to see it next.
func (s *step) offerMedia(t *Transfer) {
	for _, p := range s.policy.Plugins {
		s.offerMediaTo(p.Label, t)
	}
}

// offerMissedMedia catches a plugin up on the open incidents, whose items may
// have come while it was starting, or just before a restart.
func (s *step) offerMissedMedia(label string) {
	for inc := range s.incidents.all() {
		for _, t := range s.TransfersOf(inc.Number) {
			s.offerMediaTo(label, t)
		}
	}
}

// offerMediaTo lets the plugin that fits photos go first and alone, so that no
// other is sent megabytes, or the metadata in them.
func (s *step) offerMediaTo(label string, t *Transfer) {
	if t.Stage != event.MediaWhole || (t.Kind != event.Photo && t.Kind != event.Clip) || slices.Contains(t.Answered, label) {
		return
	}
	if isFitter := label == s.policy.Media.FitWith; isFitter == s.awaitsFitting(t) {
		s.callPlugin(event.PluginCall{Plugin: label, Hook: sdk.HookMedia, Incident: t.Incident, Name: t.Item})
	}
}

func (s *step) awaitsFitting(t *Transfer) bool {
	limits := s.policy.Media
	overBudget := t.Kind == event.Photo && t.Size > limits.PhotoBytes
	return overBudget && s.serves(limits.FitWith, sdk.HookMedia) && !slices.Contains(t.Answered, limits.FitWith)
}

// weighForItem keeps a plugin's answer beside the item, which outlasts its incident.
func (h *hearing) weighForItem(result *event.PluginResult) {
	h.item = result.Name
	t := h.transfers.edit(transferKey(result.Incident, result.Name))
	if t == nil || slices.Contains(t.Answered, result.Plugin) {
		return
	}
	t.Answered = append(t.Answered, result.Plugin)
	if result.Error != "" {
		t.note(result.Plugin, result.Error)
	} else if facts := result.Response.Facts; h.plugin.Allows(sdk.ActionFacts) {
		for _, fact := range facts[:min(len(facts), maxFacts)] {
			t.note(fact.Label, fact.Value)
		}
	}
	if result.Plugin == h.policy.Media.FitWith {
		h.offerMedia(t)
	}
}

func (t *Transfer) note(label, value string) {
	t.Notes = append(t.Notes, abridge(radiotext.Clean(label+": "+value), maxItemNoteBytes))
}
