package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay/logs"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const briefRetention = `retention {
	log              = "2h"
	incidents        = "3h"
	media            = "1h"
	nodes            = "1h"
	revisions        = 1
	checkpoint_every = "30m"
}
`

func TestOldPersonalDataLeavesTheFileAndTheLogStillReplays(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, briefRetention)
		s.start()
		s.air.events <- hal.NodeInfo{Node: resident, LongName: "Ada of Birch Lane"}
		s.place(resident, 40.123456)
		s.say(resident, "is the shelter open")
		s.call("grandmother upstairs")
		s.must(s.g.Attach(t.Context(), 1, "", []byte("RIFF\x24\x00\x00\x00WAVEfmt ")))
		s.say(0x12, "!fire still burning")
		s.say(engineNode, "!ack")
		personal := []string{"Ada of Birch Lane", "40.123456", "is the shelter open", "grandmother upstairs"}
		expectInFile := func(want bool) {
			t.Helper()
			var snapshots string
			stops, err := s.g.store.Stops()
			s.must(err)
			for _, stop := range stops {
				rows, err := s.g.store.Snapshot(stop.Seq)
				s.must(err)
				snapshots += fmt.Sprintf("%s", rows)
			}
			for _, words := range personal {
				if (s.fileHolds(words) || strings.Contains(snapshots, words)) != want {
					t.Errorf("the file holds %q: %v", words, !want)
				}
			}
			if items, _ := os.ReadDir(filepath.Join(s.folder.Data(), "media")); (len(items) > 0) != want {
				t.Errorf("%d items of media", len(items))
			}
		}
		s.pass(50 * time.Minute)
		expectInFile(true)
		s.pass(4 * time.Hour)
		expectInFile(false)

		s.expectIncidents(true, 2) // which is open
		s.say(engineNode, "!close")
		s.call("again")
		if verdict, proof := s.prove(); verdict.First == 1 || proof.Skipped > 0 {
			t.Errorf("%+v, %+v", verdict, proof)
		}
		log, err := logs.Open(strings.NewReader(s.export()), logs.Options{Zone: time.UTC})
		s.must(err)
		found, err := replay.DryRun{Old: s.g.policy, New: s.g.policy}.Run(t.Context(), "log", log)
		if s.must(err); found.Incidents != 1 || found.Changed != 0 || found.Log.Bad != 0 || len(found.Log.Notes) > 0 {
			t.Errorf("a dry-run of the pruned log gave %+v", found)
		}
	})
}

func TestAClockThatJumpsAheadRemovesNothing(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, briefRetention)
		s.start()
		s.call("barn")
		s.change(func() { s.skew = 3650 * day })
		s.pass(100 * time.Minute)
		if verdict, _ := s.prove(); verdict.First != 1 || verdict.Checkpoints != 3 {
			t.Errorf("%+v", verdict)
		}
		s.expectIncidents(true, 1)
	})
}

func TestOldRevisionsGoButNotTheOneToRollBackTo(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, briefRetention+"# the first draft\n")
		s.start()
		s.apply(townPolicy + briefRetention + "# the second draft\n")
		s.apply(townPolicy + briefRetention + "# the third draft\n")
		s.pass(100 * time.Minute)
		s.prove() // which needs all three
		s.pass(2 * time.Hour)
		s.prove()
		history, err := s.g.History(t.Context())
		s.must(err)
		for i, applied := range history {
			if _, err := s.g.Revision(t.Context(), string(applied.Revision)); (err == nil) != (i > 0) {
				t.Errorf("revision %d: %v", i+1, err)
			}
		}
		if len(history) != 3 || s.fileHolds("the first draft") {
			t.Errorf("%d revisions, or the first one's file is still there", len(history))
		}
	})
}

func TestAFloodLeavesTheStoreWithinItsSize(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, `retention { store = "4MB" }`)
		s.start()
		s.call("before")
		for round := range 120 {
			s.flood(round)
			if used, err := s.g.store.Used(); err != nil || used > 4<<20 {
				t.Fatalf("%d bytes in use: %v", used, err)
			}
		}
		s.call("after")
		s.expectIncidents(true, 1, 2)
		if verdict, _ := s.prove(); verdict.First < verdict.Lines || !s.hasAlarm("retention") || s.fileSize() > 8<<20 {
			t.Errorf("%+v, alarms %q, a file of %d bytes", verdict, s.alarms(), s.fileSize())
		}
	})
}

func TestAReplayTakesUpAgainAtTheCheckpointAfterAGap(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, briefRetention)
		s.start()
		s.failDisk(syscall.ENOSPC)
		s.g.inject(event.Input{}, func() bool { s.g.saver.backlog += maxBacklog; return true })
		s.say(resident, "!fire unlogged")
		s.g.inject(event.Input{}, func() bool { s.g.saver.backlog -= maxBacklog; return true })
		s.failDisk(nil)
		s.say(engineNode, "!ack")
		_, before := s.prove()
		s.pass(time.Hour)
		s.say(engineNode, "!close")
		if _, after := s.prove(); after.Gap == 0 || after.Skipped == 0 || after.Inputs < before.Inputs+30 {
			t.Errorf("%+v, and then %+v", before, after)
		}
	})
}

func TestMediaThatTheStoreHasLostTrackOfGoInTheirTime(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newKeptSite(t, briefRetention)
		s.start()
		s.g.mediaLimits()
		s.must(s.g.media.store.Put("1-stray", []byte("a photo")))
		isKept := func() bool {
			_, err := s.g.media.store.Get("1-stray")
			return err == nil
		}
		if s.pass(50 * time.Minute); !isKept() {
			t.Error("it went early")
		}
		if s.pass(2 * time.Hour); isKept() {
			t.Error("it outlived the policy's age")
		}
		s.prove()
	})
}
