package policy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Test is a short story, with what the township expects of the policy in it.
type Test struct {
	Rule
	Start time.Time
	Steps []TestStep
}

// A TestStep is either packets that arrive or an expectation, after a wait.
type TestStep struct {
	Source      Source
	After       time.Duration
	Packets     []hal.Event // direct texts among them have no key yet
	Observation *event.Observation
	Expect      *Expectation
}

// An Expectation concerns what has happened since the one before it. A nil
// field is not checked.
type Expectation struct {
	Page     []string // exactly these responders were paged
	Route    []string // exactly these routes matched
	Fired    []string // exactly these triggers fired
	To       hal.NodeID
	Contains string // a text to To had this in it
}

// TestResident is who sends when a step does not say.
const TestResident hal.NodeID = 0x7e570001

// Limits that keep a policy's tests quick enough to run at every apply.
const (
	maxTestSteps = 200
	maxTestWait  = 24 * time.Hour
)

func (c *compiler) test(b *body) {
	zone := cmp.Or(c.policy.Town.Zone, time.UTC)
	t := &Test{Rule: b.rule(), Start: time.Date(2026, time.January, 14, 12, 0, 0, 0, zone)}
	set(b, "time", &t.Start, fromText(func(s string) (time.Time, error) { return ParseTime(s, zone) }))

	var length time.Duration
	step := func(decode func(*body, *TestStep)) func(*body) {
		return func(b *body) {
			s := TestStep{Source: b.source()}
			set(b, "after", &s.After, duration(maxTestWait))
			decode(b, &s)
			t.Steps, length = append(t.Steps, s), length+s.After
		}
	}
	b.eachOf(false, map[string]func(*body){
		"send": step(c.testSend), "report": step(c.testReport), "observe": step(c.testObserve), "expect": step(c.testExpect),
	})
	switch {
	case !slices.ContainsFunc(t.Steps, func(s TestStep) bool { return s.Expect != nil }):
		b.errorAt(b.header(), "This test expects nothing, so it could never fail", "Add a block like: expect { page = [responder.engine_22] }")
	case len(t.Steps) > maxTestSteps || length > maxTestWait:
		b.errorAt(b.header(), fmt.Sprintf("This test has more than %d steps, or lasts more than a day", maxTestSteps), "Split it into shorter ones.")
	}
	c.policy.Tests = append(c.policy.Tests, t)
}

func (c *compiler) oneNode(e hclsyntax.Expression) (hal.NodeID, error) {
	switch group, _ := reference(e); group {
	case "resident":
		return TestResident, nil
	case "", "responder":
		nodes, err := c.nodeGroup(e)
		if err != nil {
			return 0, err
		}
		return nodes[0], nil
	}
	return 0, mistake{summary: "This is not one node", remedy: `Write resident, responder.NAME or "!aabbccdd".`}
}

// testSender reads who a step is from, and adds their position if it has one.
func (c *compiler) testSender(b *body, s *TestStep) hal.Header {
	from := hal.Header{From: TestResident}
	var at geo.Point
	accuracy := geo.Meters(10)
	set(b, "from", &from.From, c.oneNode)
	set(b, "at", &at, c.point)
	set(b, "accuracy", &accuracy, distance)
	if at.Valid() {
		s.Packets = append(s.Packets, hal.Position{Header: from, Fix: hal.Fix{Lat: at.Lat, Lon: at.Lon, Uncertainty: float64(accuracy)}})
	}
	return from
}

func (c *compiler) testSend(b *body, s *TestStep) {
	message := hal.Text{Header: c.testSender(b, s)}
	var onChannel bool
	b.require("text", `"!fire kitchen"`)
	set(b, "text", &message.Body, text)
	set(b, "channel", &onChannel, boolean)
	message.Direct = !onChannel
	s.Packets = append(s.Packets, message)
}

func (c *compiler) testReport(b *body, s *TestStep) {
	from := c.testSender(b, s)
	battery, sensors, detection := hal.Battery{Header: from}, hal.Sensors{Header: from}, hal.Detection{Header: from}
	set(b, "battery", &battery.Percent, count(0, 101))
	set(b, "sensors", &sensors.Values, readings)
	set(b, "detection", &detection.Text, text)
	for i, packet := range []hal.Event{battery, sensors, detection} {
		if b.has([]string{"battery", "sensors", "detection"}[i]) {
			s.Packets = append(s.Packets, packet)
		}
	}
	if len(s.Packets) == 0 && !b.has("at") {
		b.errorAt(b.header(), "This report has nothing in it", "Give it at, battery, sensors or detection.")
	}
}

func readings(e hclsyntax.Expression) (map[string]float64, error) {
	values, err := object(e, "{ temperature = 61.5 }", number)
	for _, metric := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(hal.Metrics, metric) {
			return nil, mistake{summary: fmt.Sprintf("There is no metric %q", metric), remedy: suggest(metric, hal.Metrics)}
		}
	}
	return values, err
}

func (c *compiler) testExpect(b *body, s *TestStep) {
	e := &Expectation{To: TestResident}
	routes, triggers := []string{LastResort}, []string{}
	for _, r := range c.policy.Routes {
		routes = append(routes, r.Label)
	}
	for _, t := range c.policy.Triggers {
		triggers = append(triggers, t.Label)
	}
	var targets []target
	if setList(b, "page", &targets, c.target); targets != nil {
		e.Page = []string{}
	}
	for _, t := range targets {
		for _, r := range t.members {
			e.Page = append(e.Page, r.Label)
		}
	}
	setList(b, "route", &e.Route, labelOf("route", routes))
	setList(b, "fired", &e.Fired, labelOf("trigger", triggers))
	set(b, "to", &e.To, c.oneNode)
	set(b, "contains", &e.Contains, text)
	if b.has("to") {
		b.require("contains", `"Help is coming"`)
	} else if !b.has("page") && !b.has("route") && !b.has("fired") && e.Contains == "" {
		b.errorAt(b.header(), "This expects nothing", "Give it page, route, fired or contains.")
	}
	s.Expect = e
}

// labelOf parses route.north or "north".
func labelOf(blockType string, labels []string) func(hclsyntax.Expression) (string, error) {
	return func(e hclsyntax.Expression) (string, error) {
		group, label := reference(e)
		if group != blockType {
			var err error
			if label, err = text(e); err != nil {
				return "", fmt.Errorf(`write %s.NAME or "NAME"`, blockType)
			}
		}
		if !slices.Contains(labels, label) {
			return "", mistake{summary: fmt.Sprintf("There is no %s %q", blockType, label), remedy: suggest(label, labels)}
		}
		return label, nil
	}
}
