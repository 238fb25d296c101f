package dispatch_test

import (
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// extend adds the same blocks to the policies of the primary and its standby.
func (c *county) extend(blocks string) {
	c.main.apply(compile(c.t, lawrence+blocks+peerBlocks("spare=standby", "hopewell=neighbour", "console=county")))
	c.spare.apply(compile(c.t, lawrence+blocks+peerBlocks("main=primary", "hopewell=neighbour", "console=county")))
}

func enterValley(node hal.NodeID, hearers ...*site) {
	for _, s := range hearers {
		s.hear(hal.Position{Header: s.header(node), Fix: hal.Fix{Lat: valley.Lat, Lon: valley.Lon, Uncertainty: 10}})
	}
}

func issue(m *event.AlertMessage, to ...*site) {
	for _, s := range to {
		s.step(event.Input{Alert: &event.Alert{By: "test", Message: m}})
	}
}

// floodedCounty has twins that both know of some nodes in the valley.
func floodedCounty(t *testing.T, nodes hal.NodeID) *county {
	c := newCounty(t)
	for i := range nodes {
		enterValley(inValley+i, c.main, c.spare)
	}
	return c
}

func TestTwinsWarnANodeAndCancelTheWarningOnce(t *testing.T) {
	c := floodedCounty(t, 20)
	issue(flood("Alert", "a", 0), c.spare, c.main)
	c.run(5 * time.Minute)
	enterValley(birchLane, c.main, c.spare)
	c.run(time.Minute)
	issue(flood("Cancel", "b", 1, "a"), c.spare)
	c.run(time.Minute)
	issue(flood("Cancel", "b", 1, "a"), c.main)
	c.run(time.Minute)
	c.main.down = true
	c.run(20 * time.Minute)
	for _, node := range []hal.NodeID{inValley, inValley + 19, birchLane} {
		c.wantTold(node, floodText, "main")
		c.wantTold(node, floodOverText, "main")
	}
}

func TestAPrimaryDoesNotRepeatWhatItsStandbyHadFirst(t *testing.T) {
	c := floodedCounty(t, 20)
	issue(flood("Alert", "a", 0), c.spare)
	c.run(8 * time.Second)
	c.wantTold(inValley, floodText, "spare")
	issue(flood("Alert", "a", 0), c.main)
	c.run(5 * time.Minute)
	c.wantTold(inValley, floodText, "spare")
	c.wantTold(inValley+19, floodText, "spare")
}

func TestAStandbyWarnsThoseWhomThePrimaryCannotReach(t *testing.T) {
	c := floodedCounty(t, 1)
	c.main.fates[inValley] = string(hal.NoAnswer)
	enterValley(birchLane, c.spare)
	issue(flood("Alert", "a", 0), c.main, c.spare)
	c.run(8 * time.Second)
	c.wantTold(birchLane, floodText, "spare")
	c.run(20 * time.Minute)
	if by := c.told(inValley, floodText); by[0] != "main" || by[len(by)-2] != "main" || by[len(by)-1] != "spare" {
		t.Errorf("the warning came from %v, want the standby's after the primary's tries", by)
	}
}

func TestAStandbyFinishesTheWarningsOfAPrimaryThatDies(t *testing.T) {
	c := floodedCounty(t, 20)
	issue(flood("Alert", "a", 0), c.main, c.spare)
	c.run(15 * time.Second)
	c.main.down = true
	c.run(3 * time.Minute)
	c.wantTold(inValley, floodText, "main")
	c.wantTold(inValley+19, floodText, "spare")

	issue(flood("Cancel", "b", 1, "a"), c.spare)
	c.run(20 * time.Minute)
	c.wantTold(inValley, floodOverText, "spare")
}

func TestTwinsInAPartitionBothWarnUntilItHeals(t *testing.T) {
	c := floodedCounty(t, 20)
	c.main.cut, c.spare.held = true, true
	issue(flood("Alert", "a", 0), c.main, c.spare)
	c.run(3 * time.Minute)
	c.spare.held = false
	c.run(time.Second)
	c.connect(c.main)
	c.run(3 * time.Minute)
	c.wantTold(inValley, floodText, "main", "spare")
	c.wantTold(inValley+19, floodText, "main")
}

func TestOneTwinSendsAScheduledTestPage(t *testing.T) {
	for name, story := range map[string]struct {
		before, after func(*county)
		by            []string
	}{
		"all is well":                 {by: []string{"main"}},
		"the standby's clock is fast": {before: func(c *county) { c.spare.skew = 4 * time.Minute }, by: []string{"spare"}},
		"they are cut off":            {before: func(c *county) { c.spare.cut = true }, by: []string{"main", "spare"}},
		"the primary is off": {
			before: func(c *county) { c.main.down = true },
			after:  func(c *county) { c.revive(c.main) },
			by:     []string{"spare"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCounty(t)
			c.extend("test_page \"weekly\" {\n days = [\"sat\"]\n at = \"22:06\"\n}\n")
			for _, act := range []func(*county){story.before, story.after} {
				if act != nil {
					act(c)
				}
				c.run(10 * time.Minute)
			}
			c.wantTold(ourEngine, "[TEST]", story.by...)
		})
	}
}

func (c *county) wantLockedOut(want bool) {
	c.t.Helper()
	for _, s := range []*site{c.main, c.spare} {
		if n := s.state.Node(birchLane); (n != nil && n.Lockout != nil) != want {
			c.t.Fatalf("at %s, the node is %+v\n%s", s.label, n, c.transcript())
		}
	}
}

func (c *county) callFalsely() {
	c.text(birchLane, c.main, "!fire")
	c.run(10 * time.Second)
	c.text(ourEngine, c.main, "!spam")
	c.run(10 * time.Second)
}

func TestALockoutHoldsAtBothTwinsAndIsLiftedAtEither(t *testing.T) {
	c := newCounty(t)
	for _, lifter := range []*site{c.spare, c.main} {
		c.callFalsely()
		c.revive(c.spare)
		c.shout(birchLane, "!fire again", c.main, c.spare)
		c.run(time.Minute)
		c.wantLockedOut(true)
		c.wantTold(ourEngine, "again")

		lifter.step(event.Input{Order: &event.Order{Verb: event.OrderLift, By: "desk", Node: birchLane}})
		c.run(2 * time.Second)
		c.wantLockedOut(false)
		c.run(6 * time.Minute)
		c.wantLockedOut(false)
	}
}

func TestALockoutThatIsLiftedInAPartitionDoesNotComeBack(t *testing.T) {
	c := newCounty(t)
	c.callFalsely()
	c.wantLockedOut(true)
	c.spare.cut = true
	c.spare.step(event.Input{Order: &event.Order{Verb: event.OrderLift, By: "desk", Node: birchLane}})
	c.run(time.Minute)
	c.connect(c.spare)
	c.run(time.Minute)
	c.wantLockedOut(false)
}

func TestALockoutEndsOnTimeAtAStandbyThatIsAlone(t *testing.T) {
	c := newCounty(t)
	c.extend("lockout { duration = \"20m\" }\n")
	c.callFalsely()
	c.main.down = true
	c.run(19 * time.Minute)
	c.wantLockedOut(true)
	c.run(time.Minute)
	c.text(birchLane, c.spare, "!fire truly")
	c.run(5 * time.Second)
	c.wantTold(ourEngine, "truly", "spare")
}

func TestTwinsOnOneBrokerPageOnceForItsCall(t *testing.T) {
	for _, lag := range []time.Duration{0, 2 * time.Second} {
		c := newCounty(t)
		c.extend(`bridge "mqtt" "sims" { url = "mqtt://127.0.0.1" }` + "\n")
		for _, s := range []*site{c.main, c.spare} {
			s.step(event.Input{Remote: &event.Remote{Link: "sims", Digest: "d", Category: "fire", Text: "the mill"}})
			c.run(lag)
		}
		c.run(30 * time.Second)
		c.wantTold(ourEngine, "the mill", "main")
		c.wantOpen(1, 1, 0, 1)
	}
}
