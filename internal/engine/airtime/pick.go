package airtime

import (
	"iter"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Claim is a message that wants the radio.
type Claim struct {
	Message *event.Message
	Class   *policy.Class
	Level   policy.Level // the class's, unless it is boosted
}

// A standing is the ground on which a claim may go now. Lower values go first.
type standing int

const (
	firstPage  standing = iota
	overdue             // within its share, and kept waiting past the policy's patience
	preempting          // critical
	guaranteed          // within its share
	borrowing
)

// A head is the best claim of one class at one level.
type head struct {
	Claim
	part     int
	standing standing
	since    event.Tick // when the one that has waited longest became ready
}

func isFirstPage(m *event.Message) bool { return m.Priority == event.FirstPage }

// isPage is true of a page that the responder does not have yet.
func isPage(m *event.Message) bool {
	return m.Purpose == event.ForPage && m.Priority <= event.OtherPage
}

// Pick chooses what the radio should send now, within its budget and duty cycle.
// If there is nothing, it returns how long until there may be.
func (r *Radio) Pick(claims iter.Seq[Claim], radioWait func(hal.PacketKind) time.Duration) (Turn, time.Duration) {
	var dutyWaits [tiers]time.Duration
	for t := range dutyWaits {
		dutyWaits[t] = r.dutyWait(tier(t))
	}
	var heads []head
	wait := Never
	for c := range claims {
		m := c.Message
		part, delay := nextPart(m, r.Now)
		if delay == Never {
			continue
		}
		ground := guaranteed
		if delay = max(delay, radioWait(m.Kind)); m.Kind != hal.RestoreKey { // which uses no airtime
			var shareWait time.Duration
			ground, shareWait = r.standingOf(c)
			delay = max(delay, shareWait, r.listenWait(c, part), dutyWaits[tierOf(m)])
		}
		if wait = min(wait, delay); delay == 0 {
			heads = enter(heads, head{c, part, ground, readySince(m, part)})
		}
	}
	if len(heads) == 0 {
		return Turn{}, wait
	}
	best := r.best(heads)
	return Turn{best.Message, best.part}, 0
}

// standingOf says on what ground a claim may go, and how long until it has one.
// A page never waits for a share, and a reminder only while patience lasts.
func (r *Radio) standingOf(c Claim) (standing, time.Duration) {
	if isFirstPage(c.Message) {
		return firstPage, 0
	}
	own := r.Account.get(c.Class.Label)
	shareWait, loanWait := r.opens(own.Share, r.Rules.Burst), r.lendWait(c.Level)
	if boosted := c.Level < c.Class.Level; !boosted && c.Class.Ceiling < policy.Whole {
		ceilingWait := r.opens(own.Ceiling, r.Rules.Burst)
		shareWait, loanWait = max(shareWait, ceilingWait), max(loanWait, ceilingWait)
	}
	if isPage(c.Message) {
		shareWait = 0
	} else if c.Message.Purpose == event.ForPage {
		shareWait = min(shareWait, r.opens(c.Message.Queued.Add(r.Rules.Patience), 0))
	}
	switch wait := min(shareWait, loanWait); {
	case c.Level == policy.Critical:
		return preempting, wait
	case shareWait == 0:
		return guaranteed, 0
	default:
		return borrowing, wait
	}
}

// enter keeps each class in the order of its messages' own priorities.
func enter(heads []head, h head) []head {
	i := slices.IndexFunc(heads, func(old head) bool { return old.Class == h.Class && old.Level == h.Level })
	if i < 0 {
		return append(heads, h)
	}
	since := min(h.since, heads[i].since)
	if precedes(h.Message, heads[i].Message) {
		heads[i] = h
	}
	heads[i].since = since
	return heads
}

func (r *Radio) best(heads []head) head {
	paging := slices.ContainsFunc(heads, func(h head) bool { return h.Message.Priority < event.Triage })
	for i, h := range heads {
		if paging && h.Message.Yields {
			continue
		}
		inShare := r.opens(r.Account.get(h.Class.Label).Share, r.Rules.Burst) == 0
		if h.standing != firstPage && inShare && r.Now.Sub(h.since) >= r.Rules.Patience {
			heads[i].standing = overdue
		}
	}
	return slices.MinFunc(heads, func(a, b head) int {
		switch {
		case a.standing != b.standing:
			return int(a.standing - b.standing)
		case a.Level != b.Level && a.standing != firstPage:
			return int(a.Level - b.Level)
		case precedes(a.Message, b.Message):
			return -1
		}
		return 1
	})
}
