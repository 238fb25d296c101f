package fireline

import (
	"strconv"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func TestAMsgIDIsKeptForFifteenMinutesFromFirstSightOrUntilItIsSaved(t *testing.T) {
	l, s := newLedger(), &socket{room: "I1", due: time.NewTimer(0)}
	isNew := func(after time.Duration) bool { return l.enter(s, request{MsgID: "m"}, true, l.epoch.Add(after)) }
	logged := []engine.LANInput{{LAN: event.LAN{Room: "I1", MsgID: "m"}, Seq: 7}}

	isNew(0)
	l.settle(engine.Commit{Inputs: logged, Saved: 7})
	if isNew(15*time.Minute) || !isNew(15*time.Minute+time.Second) {
		t.Fatal("it was not kept for exactly 15 minutes")
	}
	logged[0].Seq = 8
	l.settle(engine.Commit{Inputs: logged, Saved: 7})
	if isNew(time.Hour) {
		t.Error("it was forgotten while its sender was still owed an acknowledgement")
	}
}

func TestTheLedgerForgetsTheOldestWhenItIsFull(t *testing.T) {
	l := newLedger()
	for i := range maxRemembered + 10 {
		l.forget(0)
		l.remember(keyOf("I1", strconv.Itoa(i)), 0, 0)
	}
	_, hasOldest := l.seqs[keyOf("I1", "9")]
	_, hasNext := l.seqs[keyOf("I1", "10")]
	if len(l.seqs) != maxRemembered || hasOldest || !hasNext {
		t.Errorf("%d kept; the oldest: %t; the next: %t", len(l.seqs), hasOldest, hasNext)
	}
}
