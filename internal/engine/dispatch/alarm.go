package dispatch

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// An Alarm is something that the people who run the gateway should look into.
type Alarm struct {
	Name    string     `json:"name"`
	Detail  string     `json:"detail"`
	Since   time.Time  `json:"since"`
	Expires event.Tick `json:"expires_ns,omitempty"` // 0 for an alarm that must be cleared
}

// raiseAlarm raises or refreshes an alarm. One about a passing event has no
// moment at which it is mended, so it is given a time to stand.
func (s *step) raiseAlarm(name, detail string, standFor time.Duration) {
	alarm := s.alarms.edit(name)
	if alarm == nil {
		alarm = &Alarm{Name: name, Since: s.wall}
		s.alarms.put(name, alarm)
	}
	if alarm.Detail != detail {
		alarm.Detail = detail
		s.record(event.Alarm{Alarm: name, Detail: detail})
	}
	if standFor > 0 {
		alarm.Expires = s.now.Add(standFor)
		s.expireAlarms()
	}
}

func (s *step) clearAlarm(name string) {
	if s.alarms.get(name) != nil {
		s.alarms.delete(name)
		s.record(event.Alarm{Alarm: name, Cleared: true})
	}
}

// expireAlarms clears those whose time is up and sets the timer for the next.
func (s *step) expireAlarms() {
	var next event.Tick
	for _, alarm := range s.alarms.where(func(a *Alarm) bool { return a.Expires != 0 }) {
		if alarm.Expires <= s.now {
			s.clearAlarm(alarm.Name)
		} else if next == 0 || alarm.Expires < next {
			next = alarm.Expires
		}
	}
	if next != 0 {
		s.timers.set(timer(timerAlarms, 0, 0), next)
	}
}

func (s *step) trouble(t *event.Trouble) {
	if t.Detail == "" {
		s.clearAlarm(t.Alarm)
	} else {
		s.raiseAlarm(t.Alarm, t.Detail, 0)
	}
	if t.Alarm == event.AlarmDisk && t.Detail != "" {
		s.withdrawAcks()
	}
}

func (s *step) noteFault(f *policy.Fault) {
	if f != nil {
		s.ruleFailed(*f)
	}
}

func (s *step) ruleFailed(f policy.Fault) {
	s.record(event.RuleFailed{Rule: f.Rule, Source: f.Source.String(), Cause: f.Cause})
	if f.Cause != policy.NobodyToPage {
		s.raiseAlarm("rule_failed", "The policy's "+f.Rule+" at "+f.Source.String()+" failed and was passed over: "+f.Cause, 24*time.Hour)
	}
}
