package dispatch

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// relayed takes SIMS's relay traffic out of the conversation. A request that
// reports an incident is a call: its sender has shown "sent" and will not try again.
func (s *step) relayed(u *utterance, t *hal.Text) bool {
	relay, ok := sims.ParseRelay(u.whole)
	if !ok {
		return false
	}
	incident := relay.Incident
	if s.typedCall(u, relay.Typed) {
		incident = &sims.Incident{Description: relay.Typed}
	}
	switch {
	case incident != nil:
		u.from.replyWhere(u.direct, t.Channel)
		s.simsCall(u.from, SIMSFix(incident.Place), call{waited: t.Waited}, event.SIMSReport{Via: "relay", Message: radiotext.Clean(incident.Description)})
	case relay.Typed != "" && u.direct && u.from.Lockout == nil:
		s.keep(u.from, InboxMessage, u.whole)
		fallthrough
	default:
		s.ignore(u.from, u.whole, "sims_relay")
	}
	return true
}

// typedCall reports whether what a person wrote after "RELAY:" would have been
// a call for help without it.
func (s *step) typedCall(u *utterance, typed string) bool {
	inner := &utterance{from: u.from, direct: u.direct, whole: typed}
	s.read(inner)
	return inner.verb().Emergency() || (u.direct && s.callsForHelp(inner))
}
