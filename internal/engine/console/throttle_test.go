package console

import (
	"fmt"
	"testing"
	"time"
)

var noon = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

func TestOneAddressGetsTenTriesAndThenOneInTenSeconds(t *testing.T) {
	th := newThrottle()
	for i := range 10 {
		if wait := th.begin(newAttempt("a", fmt.Sprint(i)), noon); wait != 0 {
			t.Fatalf("try %d waits %v", i, wait)
		}
	}
	next, later := newAttempt("a", "chief"), noon.Add(10*time.Second)
	got := [...]time.Duration{th.begin(next, noon), th.begin(next, later), th.begin(next, later), th.begin(newAttempt("b", "chief"), later)}
	if want := [...]time.Duration{10 * time.Second, 0, 10 * time.Second, 0}; got != want {
		t.Errorf("waits %v, want %v", got, want)
	}
}

func TestRightPasswordsAreNotCounted(t *testing.T) {
	th := newThrottle()
	for i := range 100 {
		a := newAttempt("a", fmt.Sprint(i%3))
		if wait := th.begin(a, noon); wait != 0 {
			t.Fatalf("sign-in %d waits %v", i, wait)
		}
		th.forgive(a, true)
	}
}

func TestAFloodOfKeysNeitherGrowsALimiterNorFreesAGuesser(t *testing.T) {
	l := newLimiter(2, time.Minute)
	l.charge("chief", noon)
	l.charge("chief", noon)
	for i := range maxLimited + 100 {
		l.charge(fmt.Sprint(i), noon)
	}
	if len(l.clearAt) != maxLimited || l.wait("chief", noon) != time.Minute {
		t.Errorf("%d keys, and a wait of %v", len(l.clearAt), l.wait("chief", noon))
	}
}

func TestFailuresAreNotedInBatches(t *testing.T) {
	th := newThrottle()
	got := [...]int{th.failed(noon), th.failed(noon), th.failed(noon.Add(time.Minute)), th.failed(noon.Add(failureNoteEvery))}
	if want := [...]int{1, 0, 0, 3}; got != want {
		t.Errorf("noted %v, want %v", got, want)
	}
}
