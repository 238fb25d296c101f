package engine

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/spool"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// spoolText keeps a text that has no packet id, so that only the spool can tell a copy of it.
func (s *keptSite) spoolText(body string) *spool.Writer {
	w, err := spool.Append(s.folder.Spool())
	s.must(err)
	text := hal.Text{Header: hal.Header{From: resident, Waited: 10 * time.Minute}, Body: body, Direct: true}
	s.must(w.Keep("auto", text, s.Read()))
	return w
}

func (s *keptSite) expectSpoolTaken(words string) {
	s.t.Helper()
	if _, err := os.Stat(s.folder.Spool()); !errors.Is(err, fs.ErrNotExist) {
		s.t.Errorf("the spool is still there: %v", err)
	}
	if got := strings.Count(s.export(), `"body":"`+words); got != 1 {
		s.t.Errorf("%q was taken %d times", words, got)
	}
	s.prove()
}

func TestASpooledCallPagesOnceWithItsAgeWhereverThePowerFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, "")
		s.must(s.spoolText("!fire barn").Close())
		kept, err := os.ReadFile(s.folder.Spool())
		s.must(err)
		s.failDisk(errors.New("the power is failing"))
		s.start()
		s.cutPower() // before the commit

		s.pass(30 * time.Minute)
		s.air.events = make(chan hal.Event, 1024) // without the receipts for that run's texts
		s.start()
		s.pass(10 * time.Second)
		s.expect(true, engineNode, "NOT ACCEPTED for 40 min")
		s.must(s.stop())

		s.must(os.WriteFile(s.folder.Spool(), kept, 0o600)) // after the commit, before the removal
		s.must(s.spoolText("!ems fell").Close())
		s.start()
		s.pass(10 * time.Second)
		s.expect(true, medicNode, "fell")
		s.expectSpoolTaken("!fire barn")
	})
}

func TestSilenceAtASpooledMenuPagesWithTheAgeOfTheCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, `menu { timeout = "2m" }`)
		s.must(s.spoolText("!911").Close())
		s.start()
		s.pass(2*time.Minute + 10*time.Second)
		s.expect(true, engineNode, "NOT ACCEPTED for 10 min")
	})
}

func TestASpoolThatIsBeingWrittenHoldsUpNoCallAndIsTakenOnceItIsFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, "")
		doctor := s.spoolText("!fire barn")
		s.start()
		s.say(0x12, "!ems fell")
		s.expect(true, medicNode, "fell")
		s.must(doctor.Close())
		s.pass(10 * time.Second)
		s.expect(true, engineNode, "barn")
		s.expectSpoolTaken("!fire barn")
	})
}

func TestASpoolThatCannotBeReadRaisesAnAlarm(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, "")
		s.must(os.MkdirAll(s.folder.Spool(), 0o700))
		if s.start(); !s.hasAlarm(alarmSpool) {
			t.Errorf("the alarms are %q", s.alarms())
		}
	})
}
