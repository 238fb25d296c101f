package engine

import (
	"errors"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

func TestAPostThatCannotBeSavedPagesAndIsAskedForAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		post := func() (event.SIMSReport, error) {
			return s.g.PostSIMS("phone", sims.Incident{Device: "4D4F010203AB", Description: "barn on fire"}, []byte("its bytes"))
		}
		s.change(func() { s.disk = func() error { return syscall.ENOSPC } })
		if _, err := post(); !errors.Is(err, ErrUnsaved) {
			t.Errorf("with a full disk: %v", err)
		}
		s.pass(time.Second)
		s.expect(true, engineNode, "barn on fire")

		s.change(func() { s.disk = func() error { return nil } })
		s.pass(diskRetry)
		s.must(s.stop())
		s.start()
		if report, err := post(); err != nil || report.Outcome != event.SIMSDuplicate || report.Incident != 1 {
			t.Errorf("sent again: %+v, %v", report, err)
		}
		if !strings.Contains(s.export(), `"by":"phone"`) {
			t.Error("the log does not name the user")
		}
	})
}
