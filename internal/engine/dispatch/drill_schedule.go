package dispatch

import (
	"cmp"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	// scheduleRest is the least gateway time between two pages of one schedule.
	// None has two times in a day, so only a wayward clock meets it.
	scheduleRest = 12 * time.Hour
	// scheduleRetry is the pause before another look at a page that is held up.
	scheduleRetry = time.Minute
	// scheduleLead is how long a standby leaves a page to its primary, which may be between two looks.
	scheduleLead = 2 * scheduleRetry
	// skippedAlarm stands for a day, or until a test page goes out.
	skippedAlarm = "test_page_skipped"
)

// A booking is where one schedule stands. The wall clock says when a page is
// due, and gateway time keeps that clock from sending more than one.
type booking struct {
	Label string     `json:"label"`
	Due   time.Time  `json:"due"`
	Last  time.Time  `json:"last,omitzero"` // the last time that was served, here or by the twin
	Rest  event.Tick `json:"rest_ns,omitempty"`
	Held  event.Tick `json:"held_ns,omitempty"` // until when a standby leaves the page to its primary
}

// reviewSchedules sends what is due, and sets the timer for what comes next.
func (s *step) reviewSchedules() {
	schedules := s.policy.Drills.Schedules
	for _, b := range slices.Collect(s.bookings.all()) {
		if !slices.ContainsFunc(schedules, func(plan *policy.Schedule) bool { return plan.Label == b.Label }) {
			s.bookings.delete(b.Label)
		}
	}
	if len(schedules) == 0 {
		s.disarm(drillTimer(dueSchedules))
		s.clearAlarm(skippedAlarm)
		return
	}
	var waits []time.Duration
	for _, plan := range schedules {
		waits = append(waits, s.reviewSchedule(plan))
	}
	s.arm(drillTimer(dueSchedules), slices.Min(waits))
}

// reviewSchedule returns how long until it should be called again. However many
// of its times have passed, it looks only at the last.
func (s *step) reviewSchedule(plan *policy.Schedule) time.Duration {
	last, next := plan.Around(s.wall, s.policy.Town.Zone)
	b := s.bookings.edit(plan.Label)
	if b == nil {
		b = &booking{Label: plan.Label, Due: next}
		s.bookings.put(plan.Label, b)
	}
	if s.twinServed(plan, last) {
		b.Last = last.UTC()
	}
	if !last.Before(b.Due) && !last.Equal(b.Last) && s.now >= b.Rest {
		late, obstacle := s.wall.Sub(last), s.cannotTest()
		switch {
		case late > s.policy.Drills.LateBy:
			s.skipTestPage(plan, last, "the gateway was off, or its clock was set")
		case obstacle == "" && s.leavesToPrimary(b, late):
			return scheduleRetry
		case obstacle == "":
			s.serve(plan, b, last)
		case late+scheduleRetry > s.policy.Drills.LateBy:
			s.skipTestPage(plan, last, obstacle)
		default:
			b.Held = 0
			return scheduleRetry
		}
	}
	b.Due, b.Held = next.UTC(), 0
	return next.Sub(s.wall)
}

// leavesToPrimary reports whether a standby should wait with a page that could go now.
func (s *step) leavesToPrimary(b *booking, late time.Duration) bool {
	if !s.isStandby() || s.fitTwin() == nil || late+scheduleRetry > s.policy.Drills.LateBy {
		return false
	}
	b.Held = cmp.Or(b.Held, s.now.Add(scheduleLead))
	return s.now < b.Held
}

func (s *step) twinServed(plan *policy.Schedule, due time.Time) bool {
	return slices.ContainsFunc(s.twinDuties().Tests, func(t event.PeerTest) bool { return t.Schedule == plan.Label && t.Due.Equal(due) })
}

func (s *step) ourTests() (served []event.PeerTest) {
	for b := range s.bookings.all() {
		if !b.Last.IsZero() && len(served) < event.MaxPeerTests {
			served = append(served, event.PeerTest{Schedule: b.Label, Due: b.Last})
		}
	}
	return served
}

func (s *step) serve(plan *policy.Schedule, b *booking, due time.Time) {
	b.Last, b.Rest = due.UTC(), s.now.Add(scheduleRest)
	s.tellTwin()
	paged := plan.Responders(func(r *policy.Responder) bool { return s.OnDuty(s.policy, r, s.now, s.wall) })
	if len(paged) == 0 {
		s.skipTestPage(plan, due, "nobody whom it pages was on duty")
		return
	}
	s.sendTestPage("", plan.Label, paged, s.policy.Drills.AcceptWithin)
}

func (s *step) skipTestPage(plan *policy.Schedule, due time.Time, why string) {
	s.counters.Drills.TestPage++
	span := Span{Number: s.counters.Drills.TestPage, Started: due.UTC(), StartedAt: s.now, Until: s.now, Over: true}
	s.keepTestPage(&TestPage{Span: span, Schedule: plan.Label, Skipped: why})
	s.record(event.Tested{Test: span.Number, Act: event.DrillSkipped, Schedule: plan.Label, Due: due, Reason: why})
	s.raiseAlarm(skippedAlarm, "The test page "+plan.Label+" was skipped: "+why+". `tocsin drill page` sends one now.", 24*time.Hour)
	s.forgetDrills()
}
