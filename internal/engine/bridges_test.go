package engine

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func withLink(t *testing.T, settings string, test func(*linkedSite)) {
	synctest.Test(t, func(t *testing.T) { test(newLinkedSite(t, settings)) })
}

func TestNoticesOutlastAnOutageAndARestartWithTheirIds(t *testing.T) {
	withLink(t, "", func(s *linkedSite) {
		s.answers(errUnplugged)
		s.say(resident, "!fire barn")
		s.order(event.OrderAck, 1, "")
		s.order(event.OrderClose, 1, "")
		s.say(0x12, "!ems")
		s.order(event.OrderAck, 2, "")
		s.pass(11 * time.Minute)
		if link := s.link(); link.State != "down" || link.Waiting != 5 || link.Detail != errUnplugged.Error() || link.Failures > 30 || !s.g.Health().OK {
			t.Errorf("%+v", link)
		}
		s.must(s.stop())
		s.start()
		s.pass(time.Minute)
		s.expectIn(s.alarms(), true, "bridge:county")

		s.answers(nil)
		s.pass(time.Minute + deleteWithin)
		first := s.take()
		s.expectIn(s.alarms()+s.stored(), false, "bridge:county", "/notice/", "incident/1 ")
		var story string
		for _, n := range first {
			if n.Incident.Number == 1 {
				story += " " + n.Incident.Status
			}
			if n.Change == "opened" && n.Incident.Number == 1 && n.ID != s.tried[0].ID {
				t.Error("the id has changed")
			}
		}
		if len(first) != 5 || story != " waiting accepted closed" {
			t.Errorf("%d arrived, and #1 went%s", len(first), story)
		}
		s.must(s.stop())
		s.start()
		s.pass(time.Minute)
		s.expectNotices()
	})
}

// deleteWithin is long enough for delivered notices to leave the disk.
const deleteWithin = 40 * time.Second

func TestANoticeIsSavedWithItsCallAndSentOnlyThen(t *testing.T) {
	withLink(t, "", func(s *linkedSite) {
		var first sync.Once
		s.beforeCommit(func(b *store.Batch) {
			if b.Rows["incident/1"] != nil {
				first.Do(func() {
					time.Sleep(2 * time.Second)
					if len(b.Outbox) == 0 || len(s.take()) > 0 {
						t.Error("it was saved apart, or sent first")
					}
				})
			}
		})
		s.mesh.Say(resident, "!fire", true)
		s.pass(5 * time.Second)
		s.expectNotices("incident/1 opened")
	})
}

func TestAHungOrFaultyCarrierDelaysNoPage(t *testing.T) {
	for cause, answer := range map[string]func(context.Context) error{
		"no answer within 15s": func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() },
		"a fault in Tocsin":    func(context.Context) error { panic("oops") },
	} {
		withLink(t, `send = ["incidents", "responders"]`, func(s *linkedSite) {
			s.change(func() { s.answer = answer })
			s.place(engineNode, 40)
			s.mesh.Say(resident, "!fire barn", true)
			s.pass(time.Second)
			s.expect(true, engineNode, "barn")
			s.pass(15 * time.Second)
			s.expectIn(s.link().Detail, true, cause)
		})
	}
}

func TestANewIncidentCutsALongBackOffShort(t *testing.T) {
	withLink(t, `retry_at_most = "1h"`+"\n"+`send = ["incidents", "status"]`, func(s *linkedSite) {
		s.answers(errUnplugged)
		s.pass(20 * time.Minute)
		s.take()
		s.answers(nil)
		s.say(resident, "!fire")
		s.pass(time.Second)
		s.expectNotices("incident/1 opened", "status updated")
	})
}

func TestLinksCostFewCommitsOfTheirOwn(t *testing.T) {
	withLink(t, `send = ["incidents", "status", "responders"]`+"\n"+`refresh_every = "1m"`, func(s *linkedSite) {
		var commits atomic.Int32
		s.beforeCommit(func(b *store.Batch) {
			if len(b.Outbox) > 0 {
				commits.Add(1)
			}
		})
		commitsIn := func(d time.Duration) int32 {
			commits.Store(0)
			s.pass(d)
			return commits.Load()
		}
		s.pass(time.Minute)
		if n, sent := commitsIn(10*time.Minute), len(s.take()); n != 0 || sent < 30 {
			t.Errorf("%d commits for %d heartbeats", n, sent)
		}
		s.answers(errUnplugged)
		for i := range 10 {
			s.say(hal.NodeID(0x1000+i), "!fire")
			s.order(event.OrderClose, i+1, "")
		}
		s.pass(5 * time.Minute)
		s.answers(nil)
		if n := commitsIn(3 * time.Minute); n != 1 || strings.Contains(s.stored(), "/notice/") {
			t.Errorf("%d commits for 20 deliveries, which left\n%s", n, s.stored())
		}
	})
}

func TestWhatIsShedIsRecorded(t *testing.T) {
	withLink(t, "keep = 10\n"+`keep_for = "10m"`, func(s *linkedSite) {
		s.answers(errUnplugged)
		for i := range 11 {
			s.say(hal.NodeID(0x1000+i), "!fire")
		}
		s.change(func() { s.skew = 1000 * time.Hour }) // ages are not by the wall clock
		s.pass(time.Minute)
		if s.expectIn(s.alarms(), true, "dropped:county"); s.link().Waiting != 10 {
			t.Errorf("%+v", s.link())
		}
		s.pass(10 * time.Minute)
		s.answers(bridge.Refuse(errors.New("too long")))
		s.say(resident, "!ems")
		s.pass(time.Minute)
		s.expectIn(s.export(), true, `"reason":"full","notices":1,"incidents":[1]`, `"reason":"expired","notices":10`, `"incidents":[12],"detail":"too long"`)
		s.expectIn(s.stored(), false, "/notice/")
	})
}

func TestAFailingDiskSilencesNoLinkAndAcknowledgesNothing(t *testing.T) {
	withLink(t, "", func(s *linkedSite) {
		s.change(func() { s.disk = func() error { return syscall.ENOSPC } })
		call := event.Input{Radio: s.mesh.Name(), Text: &hal.Text{Header: hal.Header{From: resident}, Body: "!fire", Direct: true}}
		if _, err := s.ports[0].Submit(t.Context(), call); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("Submit gave %v", err)
		}
		s.pass(time.Second)
		s.expectNotices("incident/1 opened")
		s.answers(errUnplugged)
		s.order(event.OrderClose, 1, "")
		s.change(func() { s.disk = func() error { return nil } })
		s.pass(time.Minute)
		s.must(s.stop())
		s.answers(nil)
		s.start()
		s.expectNotices("incident/1 closed")
	})
}

func TestADamagedRowLosesOnlyItself(t *testing.T) {
	withLink(t, "", func(s *linkedSite) {
		s.answers(errUnplugged)
		s.say(resident, "!fire")
		s.g.View(func(report.View) { s.g.saver.pending.Outbox["webhook/county/notice/0"] = []byte("{") })
		s.must(s.stop())
		s.answers(nil)
		s.start()
		s.expectNotices("incident/1 opened")
		s.expectIn(s.export(), true, `"reason":"damaged"`)
	})
}

func TestAGatewayWithNoLinkStoresNothingForThem(t *testing.T) {
	withLink(t, "", func(s *linkedSite) {
		s.answers(errUnplugged)
		s.say(resident, "!fire")
		s.pass(11 * time.Minute)
		s.apply(townPolicy)
		s.say(0x12, "!ems")
		s.g.View(func(report.View) {
			if !s.g.bridges.Idle() {
				t.Error("the hub is still at work")
			}
		})
		s.expectIn(s.alarms()+s.stored(), false, "county")
		s.expectIn(s.export(), true, `"reason":"policy","notices":1`)
	})
}

func TestAPolicyChoosesIncidentsAndChangesLinksInPlace(t *testing.T) {
	const settings = `send = ["incidents", "fences"]` + "\n" + `on = ["fire"]` + "\n"
	const fence = `geofence "north" {
		center = { lat = 41, lon = -4.5 }
		radius = "1km"
	}
	`
	withLink(t, settings, func(s *linkedSite) {
		s.apply(fence + linkedPolicy(settings+"within = [geofence.north]"))
		s.expectNotices("fence/north updated")
		s.place(0x21, 40)
		s.say(0x21, "!fire outside")
		s.say(0x22, "!ems")
		s.say(0x23, "!fire somewhere")
		s.pass(time.Second)
		s.expectNotices("incident/3 opened")
		s.place(0x23, 40)
		s.pass(time.Second)
		s.expectNotices("incident/3 updated")

		s.apply("# a remark\n" + fence + linkedPolicy(settings+"within = [geofence.north]"))
		if s.take(); len(s.ports) != 2 {
			t.Errorf("the carrier was opened %d times", len(s.ports))
		}
		s.apply(linkedPolicy(settings))
		s.expectNotices("incident/1 opened", "fence/north closed")
		s.ports[2].Refresh()
		s.pass(time.Second)
		s.expectNotices("incident/1 updated", "incident/3 updated")
	})
}

func TestNamesAndTranscriptsStayHomeUnlessShared(t *testing.T) {
	const everything = `send = ["incidents", "responders", "nodes", "fences", "threats", "status"]` + "\n"
	const trigger = `trigger "fell" {
		on = "detection"
		nodes = ["!00000012"]
		alert { text = "{name} fell" }
		open {
			kind = "ems"
			text = "{name} fell at {position}"
		}
	}
	`
	story := func(s *linkedSite, settings string) {
		s.apply(trigger + linkedPolicy(everything+settings))
		s.answers(errUnplugged)
		name := func(node hal.NodeID, name string) {
			s.receive(event.Input{Radio: s.mesh.Name(), NodeInfo: &hal.NodeInfo{Node: node, LongName: name}})
		}
		name(resident, "Ada Quill")
		name(0x12, "Bo Quill")
		s.say(resident, "!fire Ada Quill's barn")
		s.say(resident, "father is diabetic")
		name(resident, "Mrs Quill")
		s.receive(event.Input{Radio: s.mesh.Name(), Detection: &hal.Detection{Header: hal.Header{From: 0x12}, Text: "fall"}})
		s.receive(event.Input{Media: &event.Media{Item: "a", Incident: 1, Kind: event.Transcript, Stage: event.MediaWhole, Text: "diabetic, by voice"}})
		_, err := s.g.Order(event.Order{Verb: event.OrderCall, By: "desk", Kind: "police", Name: "Cy Quill", Words: "cy quill was robbed"})
		s.must(err)
		s.order(event.OrderClose, 1, "the diabetic is out")
		s.pass(2 * time.Minute)
	}
	sent := func(s *linkedSite) string {
		s.answers(nil)
		s.pass(2 * time.Minute)
		return s.takeJSON()
	}
	private := []string{"Quill", "quill", "diabetic"}
	const all = `share = ["position", "words", "caller", "crews", "names", "transcripts"]`
	withLink(t, "", func(s *linkedSite) {
		story(s, all)
		s.expectIn(sent(s), true, "Bo Quill fell", "father is diabetic", "by voice", "diabetic is out", "cy quill")
	})
	withLink(t, "", func(s *linkedSite) {
		story(s, "")
		all := s.stored() + sent(s)
		s.expectIn(all, true, "[caller]'s barn", "[caller] was robbed", "incident/2", "node/!00000012", `"alarms":`)
		s.expectIn(all, false, private...)
	})
	withLink(t, "", func(s *linkedSite) { // what waits follows a policy that shares less
		story(s, all)
		s.apply(trigger + linkedPolicy(everything))
		s.expectIn(sent(s), false, private...)
	})
}
