package review

import (
	"cmp"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (narrator) peerSent(r event.PeerSent) string {
	switch m := r.Message; {
	case m.Incident != nil:
		return fmt.Sprintf("How #%d stands was queued for the gateway %s.", m.Incident.Number, r.To)
	case m.Got != nil:
		return fmt.Sprintf("A receipt was queued for the gateway %s.", r.To)
	}
	return fmt.Sprintf("A heartbeat was queued for the gateway %s.", r.To)
}

var peerRefusals = map[string]string{
	"malformed":    "it could not be read",
	"unknown":      "the policy names no peer with that key",
	"forged":       "it was forged or altered",
	"misaddressed": "it was meant for another gateway",
	"replayed":     "it was a replay, or was sent before the link last broke",
}

func (narrator) peerRefused(r event.PeerRefused) string {
	sentence := fmt.Sprintf("A message in the name of the gateway %s was refused: %s.", cmp.Or(r.From, "unknown"), cmp.Or(peerRefusals[r.Reason], r.Reason))
	if r.Unrecorded > 0 {
		sentence += fmt.Sprintf(" So were %d more before it, which are not in the log.", r.Unrecorded)
	}
	return sentence
}

func (narrator) peerActed(r event.PeerActed) string {
	switch r.Act {
	case event.ActHelping:
		return fmt.Sprintf("The gateway %s asked for help with its #%d, which is #%d here.", r.Peer, r.Theirs, r.Incident)
	case event.ActUnheard:
		return fmt.Sprintf("The request to the gateway %s for #%d failed: %s.", r.Peer, r.Incident, r.Reason)
	case event.ActLeft:
		return fmt.Sprintf("Paging for #%d was left to the gateway %s.", r.Incident, r.Peer)
	case event.ActTookOver:
		return fmt.Sprintf("This gateway took over #%d from %s: %s.", r.Incident, cmp.Or(r.Peer, "a former peer"), r.Reason)
	}
	return fmt.Sprintf("#%d is the same call as #%d at the gateway %s.", r.Incident, r.Theirs, r.Peer)
}
