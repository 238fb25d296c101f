package bridge

import (
	"container/list"
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A failure does not say whether the link or the notice is at fault. So the link
// backs off, and its next try is of another subject. A subject that fails again
// after others have got through is a suspect, and backs off alone.

// maxStrikes is how often a suspect is tried before a later notice may go in its place.
const maxStrikes = 3

// A trial is how a subject's first notice has fared.
type trial struct {
	round     int // of its last failure; 0 for none
	delivered int // by the link, up to then
	strikes   int // above 0 for a suspect
	restUntil event.Tick
}

// A pace decides what a link tries next, and when.
type pace struct {
	round     int // in which each subject is tried once; from 1
	delivered int
	failures  int  // in a row, but for those of suspects
	faltering bool // the last try failed
	failedAt  event.Tick
	resumeAt  event.Tick
}

// backOff doubles with each failure, and takes off up to a half at random, so
// that the gateways of a county do not all return at once.
func backOff(limits policy.Outbox, failures int) time.Duration {
	pause := limits.RetryAfter
	for ; failures > 1 && pause < limits.RetryAtMost; failures-- {
		pause *= 2
	}
	pause = min(pause, limits.RetryAtMost)
	return pause - rand.N(pause/2)
}

// next returns the entry to try, or nil and how long nothing can be; 0 for until there is news.
func (p *pace) next(o *outbox, now event.Tick) (*entry, time.Duration) {
	if now < p.resumeAt {
		return nil, p.resumeAt.Sub(now)
	}
	var suspect, tried *entry
	var wait time.Duration
	for u := Urgent; u >= Routine; u-- {
		lane := o.lane(u)
		if p.failures%3 == 2 { // so that a run of bad notices cannot hold up those behind it
			lane = walk(o.lanes[u].Back(), (*list.Element).Prev)
		}
		for e := range lane {
			s := o.subjects[e.Notice.Subject]
			switch first, rest := s.entries[0], s.restUntil.Sub(now); {
			case !first.released:
			case rest > 0:
				if wait == 0 || rest < wait {
					wait = rest
				}
			case s.strikes > 0 && p.faltering:
				suspect = firstOf(suspect, first)
			case s.strikes == 0 && s.round == p.round:
				tried = firstOf(tried, first)
			default:
				return first, 0
			}
		}
	}
	if tried != nil {
		p.round++
	}
	return firstOf(tried, suspect), wait
}

func firstOf(a, b *entry) *entry {
	if a != nil {
		return a
	}
	return b
}

func (p *pace) succeeded(o *outbox, e *entry) {
	p.delivered++
	p.resume()
	if s := o.subjects[e.Notice.Subject]; s != nil {
		s.trial = trial{}
	}
	o.remove(e)
}

// resume ends a back-off, and starts again from the most urgent.
func (p *pace) resume() {
	p.round++
	p.failures, p.faltering, p.resumeAt = 0, false, 0
}

func (p *pace) failed(o *outbox, e *entry, cause string, limits policy.Outbox, now event.Tick) {
	p.faltering, p.failedAt = true, now
	s := o.subjects[e.Notice.Subject]
	if s == nil {
		s = &subject{} // it was shed meanwhile
	}
	if s.strikes > 0 || (s.round != 0 && s.delivered < p.delivered) {
		s.strikes++
		s.restUntil = now.Add(backOff(limits, s.strikes))
	} else {
		p.failures++
		p.resumeAt = now.Add(backOff(limits, p.failures))
	}
	othersPass := s.delivered < p.delivered
	s.round, s.delivered = p.round, p.delivered
	if s.strikes >= maxStrikes && othersPass && o.isOutdated(e) {
		s.trial = trial{}
		o.drop(e, event.DroppedRefused, cause)
	}
}

// hasten cuts a long back-off short, for a new incident.
func (p *pace) hasten(limits policy.Outbox) {
	p.resumeAt = min(p.resumeAt, p.failedAt.Add(limits.RetryAfter))
}
