package policy

import (
	"time"
)

// Airtime says how each radio's channel is shared out. Its fields are explained
// in policies/defaults/airtime.hcl.
type Airtime struct {
	Budget      Share
	LeastBudget Share
	Congested   Share
	LoadFor     time.Duration
	Burst       time.Duration
	Patience    time.Duration
	Listen      time.Duration

	Jammed        Share
	JamListen     time.Duration
	OvertakeAfter time.Duration

	DutyCycle Share
	Reserve   Share

	Retries      Share
	AssumeRelays int

	Merge  bool
	Digest bool

	Classes []*Class // in the order tried; never empty
}

// Bounds that keep any policy from silencing the gateway.
const (
	leastShare    Share = 10
	leastJam      Share = 500
	leastReserve  Share = 100
	mostReserve   Share = 900
	longestListen       = time.Minute
)

func (c *compiler) airtime(b *body) {
	a := &c.policy.Airtime
	set(b, "budget", &a.Budget, share(leastShare, Whole))
	set(b, "least_budget", &a.LeastBudget, share(leastShare, Whole))
	set(b, "congested", &a.Congested, share(leastShare, Whole))
	set(b, "load_for", &a.LoadFor, duration(longestWait))
	set(b, "burst", &a.Burst, duration(longestWait))
	set(b, "patience", &a.Patience, duration(longestWait))
	set(b, "listen", &a.Listen, durationFrom(0, longestListen))
	set(b, "jammed", &a.Jammed, share(leastJam, Whole))
	set(b, "jam_listen", &a.JamListen, durationFrom(0, longestListen))
	set(b, "overtake_after", &a.OvertakeAfter, durationFrom(0, longestWait))
	set(b, "duty_cycle", &a.DutyCycle, share(leastShare, Whole))
	set(b, "reserve", &a.Reserve, share(leastReserve, mostReserve))
	set(b, "retries", &a.Retries, share(0, 2*Whole))
	set(b, "assume_relays", &a.AssumeRelays, count(0, 7))
	set(b, "merge", &a.Merge, boolean)
	set(b, "digest", &a.Digest, boolean)
}
