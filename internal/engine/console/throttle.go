package console

import (
	"slices"
	"sync"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

const (
	// familiarAddresses is how many of a user's addresses are remembered.
	familiarAddresses = 8
	// failureNoteEvery keeps failed sign-ins from flooding the log.
	failureNoteEvery = 10 * time.Minute
)

// An attempt is a try at signing in. A link has no name.
type attempt struct{ address, name string }

func newAttempt(address, name string) attempt {
	return attempt{address, access.Fold(name[:min(len(name), 2*access.MaxName)])}
}

// A throttle slows the guessing of passwords, by address and by name. The limit
// on a name spares the addresses that it has signed in from, so that guessing at
// the chief's password does not lock the chief out.
type throttle struct {
	mu                sync.Mutex
	byAddress, byName *limiter
	familiar          map[string][]string // addresses, by name; only users get in here
	failures          int                 // since noted
	noted             time.Time
}

func newThrottle() *throttle {
	return &throttle{
		byAddress: newLimiter(10, 10*time.Second),
		byName:    newLimiter(10, time.Minute),
		familiar:  map[string][]string{},
	}
}

func (t *throttle) limitsName(a attempt) bool {
	return a.name != "" && !slices.Contains(t.familiar[a.name], a.address)
}

// begin counts an attempt before its outcome is known, so that many at once
// gain nothing. It returns how long to wait instead, if it is one too many.
func (t *throttle) begin(a attempt, now time.Time) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	wait := t.byAddress.wait(a.address, now)
	if t.limitsName(a) {
		wait = max(wait, t.byName.wait(a.name, now))
	}
	if wait > 0 {
		return wait
	}
	t.byAddress.charge(a.address, now)
	if t.limitsName(a) {
		t.byName.charge(a.name, now)
	}
	return 0
}

// forgive takes back an attempt that was no wrong guess.
func (t *throttle) forgive(a attempt, signedIn bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.byAddress.refund(a.address)
	if !t.limitsName(a) {
		return
	}
	t.byName.refund(a.name)
	if signedIn {
		addresses := append(slices.Clone(t.familiar[a.name]), a.address)
		t.familiar[a.name] = addresses[max(0, len(addresses)-familiarAddresses):]
	}
}

// failed returns how many failures the log should now hear of, which is mostly none.
func (t *throttle) failed(now time.Time) (toNote int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.failures++
	if now.Sub(t.noted) < failureNoteEvery {
		return 0
	}
	toNote, t.failures, t.noted = t.failures, 0, now
	return toNote
}
