package airtime

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Jammed reports whether the channel is so busy that packets lie in the radio's
// own queue for minutes. There they can no longer be merged, replaced or withdrawn.
func (r *Radio) Jammed() bool { return r.Load > r.Rules.Jammed }

// Await keeps the radio quiet for a part that is in flight.
func (r *Radio) Await(m *event.Message, part *event.Part) {
	until := part.Charge.Clear
	mayLieInRadio := r.Jammed() && m.Kind == hal.SendText && part.Stage != hal.Relayed
	if mayLieInRadio {
		until = max(until, part.Charge.At.Add(r.Rules.JamListen))
	}
	r.Clear = max(r.Clear, until)
	if m.Purpose == event.ForPage {
		r.PagesClear = max(r.PagesClear, until)
	}
	if isFirstPage(m) {
		r.FirstPagesClear = max(r.FirstPagesClear, until)
	}
}

// listenWait keeps the radio quiet while a packet's relays and ACK are under way.
// A first page gives way only to another, and in a jam any page only to a page.
func (r *Radio) listenWait(c Claim, part int) time.Duration {
	switch m := c.Message; {
	case isFirstPage(m):
		return r.opens(r.FirstPagesClear, 0)
	case !r.Jammed():
		return r.opens(r.Clear, 0)
	case isPage(m):
		return r.opens(r.PagesClear, 0)
	default:
		return max(r.opens(r.Clear, 0), r.jamWait(c, part))
	}
}

// jamWait has talk wait for a jam to pass, while patience lasts. Sent at once, it
// would feed the jam and use up its tries.
func (r *Radio) jamWait(c Claim, part int) time.Duration {
	m := c.Message
	isTalk := m.Kind == hal.RequestPosition || (m.Kind == hal.SendText && m.Priority != event.Warning)
	if !isTalk || c.Level == policy.Critical {
		return 0
	}
	return min(r.LoadFor, r.opens(readySince(m, part).Add(r.Rules.Patience), 0))
}

func readySince(m *event.Message, part int) event.Tick { return max(m.Queued, m.Parts[part].NotBefore) }
