package dispatch

import (
	"cmp"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// say renders one of the policy's messages. Every word that goes on the air
// comes through here, which is what lets a township translate them all.
func (s *step) say(message policy.Message, holes policy.Holes) string {
	text, fault := s.policy.Render(message, holes)
	s.noteFault(fault)
	return text
}

// holes fills in what every message about an incident may use.
func (s *step) holes(inc *Incident) policy.Holes {
	return policy.Holes{
		Number: inc.Spoken(),
		Kind:   s.kindNames(inc.Needs),
		Caller: inc.CallerName,
		Node:   cmp.Or(inc.Actor, inc.Caller).String(),
		Time:   inc.Opened.In(s.policy.Town.Zone).Format("15:04"),
	}
}

func (s *step) kindNames(needs []*Need) string {
	if len(needs) == 1 {
		return s.policy.KindName(needs[0].Kind)
	}
	names := make([]string, len(needs))
	for i, need := range needs {
		names[i] = s.policy.KindName(need.Kind)
	}
	return strings.Join(names, "+")
}

// describe gives a position with its uncertainty and age, or says which of the
// three is unknown.
func (s *step) describe(f *Fix) string {
	if f == nil {
		return s.say(policy.MsgPositionUnknown, policy.Holes{})
	}
	holes := policy.Holes{Coordinates: f.String()}
	if f.Uncertainty > 0 {
		holes.Uncertainty = s.say(policy.MsgUncertainty, policy.Holes{Distance: f.Uncertainty.String()})
	} else {
		holes.Uncertainty = s.say(policy.MsgUncertaintyUnknown, policy.Holes{})
	}
	if age, known := s.Age(f, s.now); known {
		holes.Age = s.say(policy.MsgAge, policy.Holes{Duration: s.duration(age)})
	} else {
		holes.Age = s.say(policy.MsgAgeUnknown, policy.Holes{})
	}
	switch f.Source {
	case FromTyping:
		holes.Source = s.say(policy.MsgPositionTyped, policy.Holes{})
	case FromHand:
		holes.Source = s.say(policy.MsgPositionManual, policy.Holes{})
	}
	if name, distance, ok := s.policy.Near(f.Point, f.radius()); ok {
		holes.Place = s.say(policy.MsgPositionNear, policy.Holes{Place: name, Distance: distance.String()})
	}
	return s.say(policy.MsgPosition, holes)
}

func (s *step) duration(d time.Duration) string {
	const day = 24 * time.Hour
	message, unit := policy.MsgDays, day
	switch {
	case d < 2*time.Minute && d != time.Minute:
		message, unit = policy.MsgSeconds, time.Second
	case d <= 2*time.Hour:
		message, unit = policy.MsgMinutes, time.Minute
	case d < 2*day:
		message, unit = policy.MsgHours, time.Hour
	}
	return s.say(message, policy.Holes{Count: int(d.Round(unit) / unit)})
}
