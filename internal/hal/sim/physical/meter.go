package physical

import "time"

// A meter counts airtime as the firmware does: the channel's in six periods of
// ten seconds, and the node's own in sixty of a minute.
type meter struct {
	channel   window
	own       window
	busyUntil time.Duration
	busyTotal time.Duration
	sentTotal time.Duration
}

func newMeter() meter {
	return meter{
		channel: window{period: 10 * time.Second, sums: make([]time.Duration, 6)},
		own:     window{period: time.Minute, sums: make([]time.Duration, 60)},
	}
}

// busy counts time in which frames overlap only once.
func (m *meter) busy(now, airtime time.Duration) {
	if fresh := now + airtime - max(now, m.busyUntil); fresh > 0 {
		m.busyUntil = now + airtime
		m.busyTotal += fresh
		m.channel.add(now, fresh)
	}
}

func (m *meter) sent(now, airtime time.Duration) {
	m.busy(now, airtime)
	m.sentTotal += airtime
	m.own.add(now, airtime)
}

// A window sums time over its last few periods.
type window struct {
	period time.Duration
	sums   []time.Duration
	latest int
}

func (w *window) add(now, d time.Duration) {
	for w.latest < int((now-1)/w.period) {
		w.latest++
		w.sums[w.latest%len(w.sums)] = 0
	}
	w.sums[w.latest%len(w.sums)] += d
}

// share is the part of the window that is used, from 0 to 1.
func (w *window) share(now time.Duration) float64 {
	w.add(now, 0)
	var total time.Duration
	for _, sum := range w.sums {
		total += sum
	}
	return min(1, total.Seconds()/(w.period.Seconds()*float64(len(w.sums))))
}
