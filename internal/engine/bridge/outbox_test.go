package bridge

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

var testLimits = policy.Outbox{RetryAfter: time.Second, RetryAtMost: time.Minute}

// A bench is an outbox and its pace, on a clock of its own.
type bench struct {
	outbox
	pace
	keep int
	now  event.Tick
	got  []Notice
}

func newBench(keep int) *bench {
	return &bench{outbox: outbox{subjects: map[string]*subject{}}, pace: pace{round: 1}, keep: keep}
}

// queue takes words like "a+" (opened), "a~" (updated), "a-" (closed) and "a@" (a position).
func (b *bench) queue(words string) {
	for word := range strings.FieldsSeq(words) {
		n := update(feed.Incidents, word[:len(word)-1], Important)
		switch word[len(word)-1] {
		case '+':
			n = n.as(feed.Opened, Urgent)
		case '-':
			n = n.as(feed.Closed, Important)
		case '@':
			n.Urgency = Routine
		}
		n.ID, n.Seq = word, b.lastSeq+1
		b.add(&entry{Notice: n, released: true}, b.keep)
	}
}

// try makes one try, after any wait that comes first.
func (b *bench) try(takes func(Notice) bool) {
	e, wait := b.next(&b.outbox, b.now)
	switch {
	case e == nil:
		b.now = b.now.Add(wait)
	case takes(e.Notice):
		b.got = append(b.got, e.Notice)
		b.succeeded(&b.outbox, e)
	default:
		b.failed(&b.outbox, e, "no", testLimits, b.now)
	}
}

func (b *bench) drain() string {
	for b.len() > 0 {
		b.try(func(Notice) bool { return true })
	}
	var ids []string
	for _, n := range b.got {
		ids = append(ids, n.ID)
	}
	return strings.Join(ids, " ")
}

func TestWhatLeavesAnOutboxAndInWhichOrder(t *testing.T) {
	for _, c := range []struct {
		name, queued, want string
		keep, lost         int
	}{
		{"the urgent goes first", "p@ a~ b+", "b+ a~ p@", 9, 0},
		{"a position replaces the last, and keeps its turn", "p@ q@ p@", "p@ q@", 9, 0},
		{"a close replaces an update but no opening", "a+ a~ a~ a-", "a+ a-", 9, 0},
		{"an urgent notice pulls an earlier one along", "b~ a- a+", "a- a+ b~", 9, 0},
		{"positions are shed first", "p@ a+ q@ b+ c~", "a+ b+ c~", 3, 2},
		{"then what a later notice covers", "a+ b~ a- c+", "c+ b~ a-", 3, 1},
		{"then the oldest of the least urgent", "a+ b~ c~ d+", "a+ d+ c~", 3, 1},
	} {
		b := newBench(c.keep)
		if b.queue(c.queued); b.drain() != c.want || b.losses.total != c.lost {
			t.Errorf("%s: %s, with %d lost", c.name, b.drain(), b.losses.total)
		}
	}
}

func TestBackOffDoublesToItsLimitWithJitter(t *testing.T) {
	for failures, most := range map[int]time.Duration{1: time.Second, 4: 8 * time.Second, 100_000: time.Minute} {
		var pauses []time.Duration
		for range 100 {
			pauses = append(pauses, backOff(testLimits, failures))
		}
		if low, high := slices.Min(pauses), slices.Max(pauses); low < most/2 || high > most || high-low < most/4 {
			t.Errorf("after %d failures: from %v to %v", failures, low, high)
		}
	}
}

func TestPoisonHoldsUpNeitherOtherSubjectsNorItsOwnClose(t *testing.T) {
	b := newBench(1000)
	for i := range 20 {
		b.queue(fmt.Sprint("bad", i, "+"))
	}
	b.queue("good+ p@")
	takes := func(n Notice) bool { return !strings.HasPrefix(n.ID, "bad") || n.Change == feed.Closed }
	for len(b.got) == 0 {
		b.try(takes)
	}
	if b.got[0].ID != "good+" || time.Duration(b.now) > 3*time.Second {
		t.Errorf("%s came first, after %v", b.got[0].ID, time.Duration(b.now))
	}
	b.queue("bad0-")
	for tries := 0; b.last("bad0") != nil; tries++ {
		if b.queue("p@"); tries > 1000 {
			t.Fatal("the close never went")
		}
		b.now = b.now.Add(time.Second)
		b.try(takes)
	}
	if b.losses.total != 1 || b.last("bad1") == nil {
		t.Errorf("%d are lost: only the one that a close covers may be", b.losses.total)
	}
}

func TestOnAFlakyLinkEachSubjectKeepsItsOrderAndEndsUpToDate(t *testing.T) {
	for seed := range uint64(50) {
		random, b, latest := rand.New(rand.NewPCG(seed, 0)), newBench(1000), map[string]uint64{}
		for range 300 {
			name := fmt.Sprint("s", random.IntN(12))
			b.queue(name + string("+~-"[random.IntN(3)]))
			latest[name] = b.lastSeq
			for range random.IntN(4) {
				b.try(func(Notice) bool { return random.IntN(2) == 0 })
			}
		}
		b.drain()
		arrived := map[string]uint64{}
		for _, n := range b.got {
			if n.Seq <= arrived[n.Subject] {
				t.Fatalf("seed %d: %d came after %d", seed, n.Seq, arrived[n.Subject])
			}
			arrived[n.Subject] = n.Seq
		}
		if fmt.Sprint(arrived) != fmt.Sprint(latest) || b.outdated != 0 || len(b.subjects) != 0 {
			t.Fatalf("seed %d: arrived %v, want %v; %d are counted as outdated", seed, arrived, latest, b.outdated)
		}
	}
}
