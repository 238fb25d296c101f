package policy

import "time"

// Links says how the gateway watches the mesh. Its fields are explained in
// policies/defaults/links.hcl.
type Links struct {
	FitHopLimits bool
	FitDeadlines bool
	ForgetAfter  time.Duration
	SurveyEvery  time.Duration

	Trace        bool
	TraceEvery   time.Duration
	QuietPercent int

	UnreachableAfter int
	WarnOfRepeaters  bool
	RepeaterSettles  time.Duration
}

func (c *compiler) links(b *body) {
	l := &c.policy.Links
	set(b, "fit_hop_limits", &l.FitHopLimits, boolean)
	set(b, "fit_deadlines", &l.FitDeadlines, boolean)
	set(b, "forget_after", &l.ForgetAfter, durationFrom(time.Hour, longestRoutine))
	set(b, "survey_every", &l.SurveyEvery, durationFrom(time.Minute, longestWait))
	set(b, "trace", &l.Trace, boolean)
	set(b, "trace_every", &l.TraceEvery, durationFrom(10*time.Minute, longestRoutine))
	set(b, "quiet_percent", &l.QuietPercent, count(1, 100))
	set(b, "unreachable_after", &l.UnreachableAfter, count(2, 100))
	set(b, "warn_of_repeaters", &l.WarnOfRepeaters, boolean)
	set(b, "repeater_settles", &l.RepeaterSettles, durationFrom(time.Minute, longestRoutine))
}
