package physical

import (
	"container/heap"
	"time"
)

// A Clock is virtual time, counted from the start of a run.
type Clock struct {
	now    time.Duration
	agenda agenda
	booked uint64
}

// Now is the time of the event in hand.
func (c *Clock) Now() time.Duration { return c.now }

// After books an event. Those at one instant happen in the order booked.
func (c *Clock) After(wait time.Duration, do func()) {
	c.booked++
	heap.Push(&c.agenda, &booking{at: c.now + max(0, wait), order: c.booked, do: do})
}

// Every books an event for a time from now, and again after each period.
func (c *Clock) Every(first, period time.Duration, do func()) {
	c.After(first, func() {
		do()
		c.Every(period, period, do)
	})
}

// RunUntil lets time pass.
func (c *Clock) RunUntil(end time.Duration) {
	for len(c.agenda) > 0 && c.agenda[0].at <= end {
		next := heap.Pop(&c.agenda).(*booking)
		c.now = next.at
		next.do()
	}
	c.now = max(c.now, end)
}

type booking struct {
	at    time.Duration
	order uint64
	do    func()
}

// An agenda is a heap with the earliest booking on top.
type agenda []*booking

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(b any)   { *a = append(*a, b.(*booking)) }

func (a agenda) Less(i, j int) bool {
	return a[i].at < a[j].at || (a[i].at == a[j].at && a[i].order < a[j].order)
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
