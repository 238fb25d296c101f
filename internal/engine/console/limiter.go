package console

import "time"

// maxLimited is how many keys a limiter tracks.
const maxLimited = 4096

// A limiter allows each key a burst of tries, and then one for each interval.
type limiter struct {
	burst    int
	interval time.Duration
	clearAt  map[string]time.Time // when a key's tries will all be forgiven
}

func newLimiter(burst int, interval time.Duration) *limiter {
	return &limiter{burst, interval, map[string]time.Time{}}
}

// wait is how long until a key may try again.
func (l *limiter) wait(key string, now time.Time) time.Duration {
	clearAt, known := l.clearAt[key]
	if !known {
		return 0
	}
	return max(0, clearAt.Sub(now)-time.Duration(l.burst-1)*l.interval)
}

func (l *limiter) charge(key string, now time.Time) {
	clearAt, known := l.clearAt[key]
	if !known && len(l.clearAt) >= maxLimited {
		l.evict()
	}
	if clearAt.Before(now) {
		clearAt = now
	}
	l.clearAt[key] = clearAt.Add(l.interval)
}

func (l *limiter) refund(key string) {
	if clearAt, known := l.clearAt[key]; known {
		l.clearAt[key] = clearAt.Add(-l.interval)
	}
}

// evict forgets the key that owes least, so that a flood of new keys cannot
// free one that is being held back.
func (l *limiter) evict() {
	var least string
	var soonest time.Time
	for key, clearAt := range l.clearAt {
		if soonest.IsZero() || clearAt.Before(soonest) {
			least, soonest = key, clearAt
		}
	}
	delete(l.clearAt, least)
}
