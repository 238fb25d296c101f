package wasm

import "time"

// A stopwatch measures a guest's running time, and calls expired, on a goroutine
// of its own, when that reaches the limit.
type stopwatch struct {
	expired func(limit time.Duration)

	limit, used time.Duration
	since       time.Time
	timer       *time.Timer
}

func (s *stopwatch) start(limit time.Duration) {
	s.limit, s.used = limit, 0
	s.resume()
}

func (s *stopwatch) resume() {
	limit := s.limit
	s.since = time.Now()
	s.timer = time.AfterFunc(limit-s.used, func() { s.expired(limit) })
}

func (s *stopwatch) pause() {
	s.used += time.Since(s.since)
	if !s.timer.Stop() {
		s.expired(s.limit) // now, lest the timer's goroutine strike during the next call
	}
}
