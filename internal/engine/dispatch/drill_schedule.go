package dispatch

import (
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
	// skippedAlarm stands for a day, or until a test page goes out.
	skippedAlarm = "test_page_skipped"
)

// A booking is where one schedule stands. The wall clock says when a page is
// due, and gateway time keeps that clock from sending more than one.
type booking struct {
	Label string     `json:"label"`
	Due   time.Time  `json:"due"`
	Last  time.Time  `json:"last,omitzero"` // the last time that was served
	Rest  event.Tick `json:"rest_ns,omitempty"`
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
	if !last.Before(b.Due) && !last.Equal(b.Last) && s.now >= b.Rest {
		late, obstacle := s.wall.Sub(last), s.cannotTest()
		switch {
		case late > s.policy.Drills.LateBy:
			s.skipTestPage(plan, last, "the gateway was off, or its clock was set")
		case obstacle == "":
			s.serve(plan, b, last)
		case late+scheduleRetry > s.policy.Drills.LateBy:
			s.skipTestPage(plan, last, obstacle)
		default:
			return scheduleRetry
		}
	}
	b.Due = next.UTC()
	return next.Sub(s.wall)
}

func (s *step) serve(plan *policy.Schedule, b *booking, due time.Time) {
	b.Last, b.Rest = due.UTC(), s.now.Add(scheduleRest)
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
