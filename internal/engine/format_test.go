package engine

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Once a release has gone out, its sample is never written again. A later format adds its own.
var update = flag.Bool("update", false, "write the sample store anew")

const sampleStore = "testdata/store-format-1.txt"

func writeSampleStore(t *testing.T) {
	s := newLinkedSite(t, "")
	s.answers(errUnplugged)
	s.apply(linkedPolicy("") + `retention {
		log              = "1h"
		checkpoint_every = "1h"
	}
	links { trace = false }`)
	s.must(s.g.Enrol("chief", 0x77, hal.Key{1: 1}, "Scout 1"))
	s.place(resident, 40.25)
	s.say(resident, "!fire the barn")
	s.order(event.OrderVerb("close"), 1, "put out")
	s.pass(2*time.Hour + time.Minute)
	s.say(0x12, "is the shelter open")
	s.say(resident, "!ems a fall")
	s.pass(time.Second)
	var dump bytes.Buffer
	s.must(s.g.DumpStore(t.Context(), &dump))
	s.must(os.MkdirAll("testdata", 0o755))
	s.must(os.WriteFile(sampleStore, dump.Bytes(), 0o644))
}

func TestTheSampleStoreOfFormat1OpensWhole(t *testing.T) {
	if *update {
		synctest.Test(t, writeSampleStore)
	}
	synctest.Test(t, func(t *testing.T) {
		s := newLinkedSite(t, "")
		s.must(s.stop())
		dump, err := os.ReadFile(sampleStore)
		s.must(err)
		s.must(os.Remove(s.folder.Store()))
		s.must(store.Load(s.folder.Store(), bytes.NewReader(dump)))

		s.g, err = Inspect(s.folder, false)
		s.must(err)
		s.expectIncidents(true, 1, 2)
		s.expectEveryFieldIsRead()
		v, devices := s.verify(), s.g.Devices()
		snapshot, err := s.g.Snapshot(t.Context(), v.First)
		if !v.OK || v.First == 1 || v.Checkpoints != 2 || len(snapshot) == 0 || len(devices) != 1 || devices[0].Name != "Scout 1" {
			t.Errorf("%+v, devices %+v, %d rows in the first snapshot: %v", v, devices, len(snapshot), err)
		}
		s.must(s.g.Close())

		s.take()
		s.start()
		s.pass(3 * time.Minute)
		s.expect(true, engineNode, "a fall") // its timer came through, and escalated it
		s.expectIn(s.takeJSON(), true, "the barn", "a fall")
		s.say(0x13, "!fire")
		s.pass(time.Second)
		if s.expectIncidents(false, 2, 3); len(s.setAside()) > 0 || !s.verify().OK {
			t.Errorf("%v, %+v", s.setAside(), s.verify())
		}
	})
}

// expectEveryFieldIsRead writes the state back, which must keep all that was stored.
func (s *site) expectEveryFieldIsRead() {
	stored, err := s.g.store.Rows()
	s.must(err)
	again := map[string][]byte{}
	s.g.state.TouchAll()
	s.must(s.g.state.TakeChanges(again, map[int][]byte{}))
	for key, row := range stored {
		var was, is any
		s.must(json.Unmarshal(row, &was))
		if json.Unmarshal(again[key], &is) != nil || !covers(is, was) {
			s.t.Errorf("%s was %s, and is read as %s", key, row, again[key])
		}
	}
}

// covers reports whether a JSON value has all that another has.
func covers(is, was any) bool {
	switch was := was.(type) {
	case map[string]any:
		members, _ := is.(map[string]any)
		for name, member := range was {
			if !covers(members[name], member) {
				return false
			}
		}
		return true
	case []any:
		items, _ := is.([]any)
		for i, item := range was {
			if i >= len(items) || !covers(items[i], item) {
				return false
			}
		}
		return true
	}
	return is == was
}
