package airtime

import (
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// An Account is what a radio has drawn on its budget. Each limit is a clock that
// a packet moves ahead by the time it takes to earn its cost; a limit is open
// while its clock is no more than a burst ahead of the present.
type Account struct {
	Budget  event.Tick     `json:"budget_ns"`
	Classes []ClassAccount `json:"classes,omitempty"`
}

// A ClassAccount is the clocks of one class.
type ClassAccount struct {
	Class   string     `json:"class"`
	Share   event.Tick `json:"share_ns"`
	Ceiling event.Tick `json:"ceiling_ns"`
}

func (a *Account) get(class string) ClassAccount {
	for _, c := range a.Classes {
		if c.Class == class {
			return c
		}
	}
	return ClassAccount{Class: class}
}

func (a *Account) put(c ClassAccount) {
	a.Classes = slices.DeleteFunc(a.Classes, func(old ClassAccount) bool { return old.Class == c.Class })
	a.Classes = append(a.Classes, c)
}

// A Radio is all that decides what one radio may send at one moment.
type Radio struct {
	Rules   *policy.Airtime
	Now     event.Tick
	Account *Account
	Duty    Duty

	Load     policy.Share  // measured channel use; zero without a fresh report
	LoadFor  time.Duration // until that report is stale
	Reserved policy.Share  // of the channel, for streams

	// When the packets in flight should be over: all of them, the pages, and the first pages.
	Clear, PagesClear, FirstPagesClear event.Tick
}

// Congested reports whether the channel is busier than the policy likes.
func (r *Radio) Congested() bool { return r.Load > r.Rules.Congested }

// Budget is the part of the channel that the gateway and its streams may take.
func (r *Radio) Budget() policy.Share {
	least := min(r.Rules.LeastBudget, r.Rules.Budget)
	return max(least, r.Rules.Budget-max(0, r.Load-r.Rules.Congested))
}

// Guarantee is the part of the channel that a class can count on. What streams
// take beyond the unpromised part of the budget comes from the lowest class first.
func (r *Radio) Guarantee(class *policy.Class) policy.Share {
	own := r.part(class.Share)
	if class.Level <= policy.High {
		return own
	}
	above, peers := r.promised(class.Level-1), r.promised(class.Level)
	left := r.Budget() - r.Reserved - above
	return max(1, min(own, own*left/(peers-above)))
}

// promised adds up the shares of the classes down to a level, as parts of the channel.
func (r *Radio) promised(lowest policy.Level) (sum policy.Share) {
	for _, class := range r.Rules.Classes {
		if class.Level <= lowest {
			sum += r.part(class.Share)
		}
	}
	return sum
}

// part turns a share of the budget into a share of the channel.
func (r *Radio) part(s policy.Share) policy.Share { return max(1, r.Budget()*s/policy.Whole) }

// opens is how long until a clock is no further ahead than it may be.
func (r *Radio) opens(clock event.Tick, ahead time.Duration) time.Duration {
	return max(0, clock.Sub(r.Now)-ahead)
}

// lendWait is how long until a level may borrow idle share. Each level needs
// more of it than the one above, so the lowest is the first to lose the loan.
func (r *Radio) lendWait(level policy.Level) time.Duration {
	if level == policy.Critical {
		return 0
	}
	wait := r.opens(r.Account.Budget, r.Rules.Burst>>(level-policy.High))
	if level == policy.Low && r.Congested() {
		return max(wait, r.LoadFor)
	}
	return wait
}

// Busy reports whether there is no idle share left for the lowest level.
func (r *Radio) Busy() bool { return r.lendWait(policy.Low) > 0 }

// Draw charges a packet to the account. What a class borrows does not count
// against its guarantee, and what is forced past a limit leaves a bounded debt.
func (r *Radio) Draw(class *policy.Class, cost Cost) event.Charge {
	charge := event.Charge{
		Class: class.Label, At: r.Now, Clear: r.Now.Add(min(r.Rules.Listen, 2*cost.Channel)),
		Channel: cost.Channel, Own: cost.Own, Frame: cost.Frame,
	}
	advance := func(clock *event.Tick, rate policy.Share, ahead time.Duration) time.Duration {
		if r.opens(*clock, ahead) > 0 {
			return 0
		}
		drawn := cost.Channel * time.Duration(policy.Whole) / time.Duration(max(1, rate))
		*clock = max(*clock, r.Now).Add(drawn)
		return drawn
	}
	own, burst := r.Account.get(class.Label), r.Rules.Burst
	charge.Drawn.Budget = advance(&r.Account.Budget, max(r.Budget()-r.Reserved, r.promised(policy.High)), 2*burst)
	charge.Drawn.Share = advance(&own.Share, r.Guarantee(class), burst)
	charge.Drawn.Ceiling = advance(&own.Ceiling, r.part(class.Ceiling), burst)
	r.Account.put(own)
	return charge
}

// Settle gives back what a packet cannot have used, since it was over so soon.
func (a *Account) Settle(c event.Charge, elapsed time.Duration) {
	if elapsed >= c.Channel {
		return
	}
	unused := policy.Share((c.Channel - elapsed) * time.Duration(policy.Whole) / c.Channel)
	own := a.get(c.Class)
	a.Budget = a.Budget.Add(-unused.Of(c.Drawn.Budget))
	own.Share = own.Share.Add(-unused.Of(c.Drawn.Share))
	own.Ceiling = own.Ceiling.Add(-unused.Of(c.Drawn.Ceiling))
	a.put(own)
}

// Unsent is the time charged for retries that an answer after elapsed rules out.
func Unsent(c event.Charge, elapsed time.Duration) time.Duration {
	return c.Own - ownWithin(Cost{Frame: c.Frame, Own: c.Own}, elapsed)
}
