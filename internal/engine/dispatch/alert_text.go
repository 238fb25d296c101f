package dispatch

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const maxHazardName = 80 // bytes

// gist is the same for two hazards that ask the same of someone within them.
func (h *Hazard) gist() string {
	if h.digest == "" {
		sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", h.Event, h.Severity, h.action(), h.advice(hal.MaxText)))
		h.digest = fmt.Sprintf("%x", sum[:8])
	}
	return h.digest
}

func (h *Hazard) action() policy.Message {
	switch {
	case slices.Contains(h.Responses, "Evacuate"):
		return policy.MsgAlertEvacuate
	case slices.Contains(h.Responses, "Shelter"):
		return policy.MsgAlertShelter
	}
	return ""
}

// advice is what fits of the instruction, or else of the headline. One like
// "Flood Warning issued May 1 at 4:14AM" adds nothing, and differs in every Update.
func (h *Hazard) advice(room int) string {
	headline := h.Headline
	if strings.HasPrefix(strings.ToLower(headline), strings.ToLower(h.Event)+" issued ") {
		headline = ""
	}
	fit := func(text string) string { return radiotext.WholeSentences(radiotext.Inert(text), room) }
	return cmp.Or(fit(h.Instruction), fit(headline))
}

func hazardName(name string) string { return radiotext.Cut(radiotext.Inert(name), maxHazardName) }

func (s *step) warningText(h *Hazard) string {
	holes := policy.Holes{Kind: hazardName(h.Event), Name: hazardName(h.SenderName)}
	if len(h.Areas) > 0 {
		holes.Place = hazardName(h.Areas[0].Name)
	}
	if action := h.action(); action != "" {
		holes.Flags = s.say(action, policy.Holes{})
	}
	if !h.Expires.IsZero() {
		layout := "15:04"
		if h.Ends.Sub(s.now) >= 20*time.Hour { // the hour alone could be taken for today's
			layout = "2006-01-02 15:04"
		}
		holes.Duration = s.say(policy.MsgAlertUntil, policy.Holes{Time: h.Expires.In(s.policy.Town.Zone).Format(layout)})
	}
	render := func() string { // an empty hole leaves no gap
		return strings.TrimSpace(strings.ReplaceAll(s.say(policy.MsgAlert, holes), "  ", " "))
	}
	holes.Words = h.advice(max(0, hal.MaxText-len(render())-len(" ")))
	return render()
}

func (s *step) cancelledText(name string) string {
	return s.say(policy.MsgAlertCancelled, policy.Holes{Kind: hazardName(name)})
}
