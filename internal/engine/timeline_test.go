package engine

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestTheWallClockMovesNoTimer(t *testing.T) {
	for _, jump := range []time.Duration{56 * 365 * 24 * time.Hour, -3 * time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t)
			s.start()
			s.mesh.Say(resident, "!911", true)
			s.pass(time.Second)
			s.change(func() { s.skew = jump })
			s.mesh.Say(medicNode, "!ping", true)
			s.pass(118 * time.Second)
			s.expect(false, engineNode, "NO RESPONSE")
			s.pass(3 * time.Second)
			s.expect(true, engineNode, "NO RESPONSE")
		})
	}
}

// A menu is opened, and 30 s later the gateway is off for 60 s. The alert is
// due once two minutes are known to have passed.
func TestAnOutageCountsAsFarAsItIsKnown(t *testing.T) {
	for name, c := range map[string]struct {
		reboot, trusted bool
		skew, left      time.Duration
	}{
		"the process restarted":                     {left: 30 * time.Second},
		"the process restarted, the clock was set":  {skew: 9 * time.Hour, left: 30 * time.Second},
		"a reboot with a hardware clock":            {reboot: true, trusted: true, left: 30 * time.Second},
		"a reboot, and the hardware clock ran back": {reboot: true, trusted: true, skew: -time.Hour, left: 70 * time.Second},
		"a Pi that woke in 1970":                    {reboot: true, skew: -30 * 365 * 24 * time.Hour, left: 70 * time.Second},
		"a Pi that woke to a later time":            {reboot: true, skew: 9 * time.Hour, left: 70 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSite(t)
				s.trusted = c.trusted
				s.start()
				s.mesh.Say(resident, "!911", true)
				s.pass(30 * time.Second)
				s.must(s.stop())
				s.pass(40 * time.Second)
				if s.skew = c.skew; c.reboot {
					s.booted = time.Now()
				}
				s.pass(20 * time.Second)
				s.start()
				s.pass(c.left)
				s.expect(false, engineNode, "NO RESPONSE")
				s.pass(time.Second)
				s.expect(true, engineNode, "NO RESPONSE")
			})
		})
	}
}
