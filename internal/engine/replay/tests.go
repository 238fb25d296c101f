package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A TestReport is the result of a policy's own tests. Its JSON is public.
type TestReport struct {
	OK       bool         `json:"ok"`
	Passed   int          `json:"passed"`
	Failed   int          `json:"failed"`
	Tests    []TestResult `json:"tests"`
	Untested []Untested   `json:"untested"`
}

// A TestResult is how one test went.
type TestResult struct {
	policy.Rule
	Failures []Failure `json:"failures"`
	// Transcript is every text in the test, in and out.
	Transcript []string `json:"transcript"`
}

// A Failure is an expectation that was not met.
type Failure struct {
	policy.Source
	Message string `json:"message"`
}

// Untested is a rule of the township's that no test reaches.
type Untested struct {
	Type string `json:"type"` // route, escalate or trigger
	policy.Rule
}

// Test runs each of a policy's tests on a gateway of its own.
func Test(p *policy.Policy) TestReport { return TestWith(p, nil) }

// TestWith is Test with some of the policy's plugins running.
func TestWith(p *policy.Policy, runners *Runners) TestReport {
	report := TestReport{Tests: []TestResult{}, Untested: []Untested{}}
	reached := map[string]bool{} // by file:line
	for _, test := range p.Tests {
		result := runTest(p, runners, test, reached)
		if report.Tests = append(report.Tests, result); len(result.Failures) == 0 {
			report.Passed++
		} else {
			report.Failed++
		}
	}
	report.OK = report.Failed == 0

	note := func(ruleType string, rule policy.Rule) {
		if !reached[rule.Source.String()] {
			report.Untested = append(report.Untested, Untested{ruleType, rule})
		}
	}
	for _, r := range p.Routes {
		if r.BuiltIn() {
			continue
		}
		note("route", r.Rule)
		for _, source := range r.Escalations() {
			note("escalate", policy.Rule{Label: r.Label, Source: source})
		}
	}
	for _, t := range p.Triggers {
		note("trigger", t.Rule)
	}
	return report
}

// A testRun collects what has happened since the last expectation.
type testRun struct {
	gateway
	result  TestResult
	reached map[string]bool

	paged, routes, fired []string
	texts                []event.Transmitted
}

// Try plays texts from one resident through a policy and its plugins, and
// returns the transcript. A plugin that fails, or is overruled, is a Failure.
func Try(p *policy.Policy, runners *Runners, start time.Time, texts []string) TestResult {
	from := hal.Header{From: policy.TestResident}
	test := &policy.Test{Start: start}
	for _, text := range texts {
		test.Steps = append(test.Steps, policy.TestStep{Packets: []hal.Event{hal.Text{Header: from, Body: text, Direct: true}}}, policy.TestStep{After: time.Minute / 2})
	}
	return runTest(p, runners, test, map[string]bool{})
}

func runTest(p *policy.Policy, runners *Runners, test *policy.Test, reached map[string]bool) TestResult {
	t := &testRun{gateway: gateway{policy: p, plugins: plugins{runners: runners}}, reached: reached}
	t.result = TestResult{Rule: test.Rule, Failures: []Failure{}, Transcript: []string{}}
	t.observe = t.note
	t.start(0, test.Start)
	for _, step := range test.Steps {
		t.advance(t.now.Add(step.After))
		for _, packet := range step.Packets {
			if text, ok := packet.(hal.Text); ok {
				packet = t.signed(text)
			}
			t.feed(event.FromRadio(radioName, packet))
		}
		if step.Observation != nil {
			t.feed(event.Input{Observation: step.Observation})
		}
		if step.Expect != nil {
			t.check(step.Source, step.Expect)
		}
	}
	return t.result
}

func (t *testRun) note(record event.Record) {
	var rules []string
	switch r := record.(type) {
	case event.Received:
		t.transcribe(t.nameOf(r.Sender), "gateway", r.Message)
	case event.Transmitted:
		if r.Text != "" {
			t.texts = append(t.texts, r)
			t.transcribe("gateway", t.nameOf(r.To), r.Text)
		}
	case event.Dispatched:
		t.paged, t.routes, rules = append(t.paged, r.Paged...), append(t.routes, r.Routes...), r.Rules
	case event.Escalated:
		t.paged, rules = append(t.paged, r.Paged...), r.Rules
	case event.Advised:
		for _, why := range append(r.Refused, r.Error) {
			if why != "" {
				t.transcribe("plugin "+r.Plugin, "nobody", why)
				t.result.Failures = append(t.result.Failures, Failure{Message: why})
			}
		}
	case event.ThreatChanged:
		t.transcribe("threats", "map", fmt.Sprintf("threat %d %s: %s, %s, confidence %.2f", r.Threat, r.Change, r.Kind, r.Level, r.Confidence))
	case event.Fired:
		t.fired, rules = append(t.fired, r.Trigger), []string{r.Rule}
	}
	for _, source := range rules {
		t.reached[source] = true
	}
}

// maxTranscript keeps a day-long test from reporting every repeated page.
const maxTranscript = 200

func (t *testRun) transcribe(from, to, text string) {
	if len(t.result.Transcript) < maxTranscript {
		clock := t.wall.In(t.policy.Town.Zone).Format("15:04:05")
		t.result.Transcript = append(t.result.Transcript, fmt.Sprintf("%s %s → %s: %s", clock, from, to, text))
	}
}

func (t *testRun) nameOf(id hal.NodeID) string {
	switch r := t.policy.ResponderAt(id); {
	case r != nil:
		return r.Label
	case id == policy.TestResident:
		return "resident"
	case id == hal.Broadcast:
		return "channel"
	}
	return id.String()
}

func (t *testRun) check(at policy.Source, want *policy.Expectation) {
	fail := func(format string, args ...any) {
		t.result.Failures = append(t.result.Failures, Failure{at, fmt.Sprintf(format, args...)})
	}
	compare := func(what string, want, got []string) {
		if want != nil && asSet(want) != asSet(got) {
			fail("expected %s: %s; got: %s", what, asSet(want), asSet(got))
		}
	}
	compare("to be paged", want.Page, t.paged)
	compare("routes", want.Route, t.routes)
	compare("triggers", want.Fired, t.fired)

	var said []string
	for _, text := range t.texts {
		if text.To == want.To {
			said = append(said, text.Text)
		}
	}
	if !strings.Contains(strings.ToLower(strings.Join(said, " ")), strings.ToLower(want.Contains)) {
		fail("expected a text to %s with %q in it", t.nameOf(want.To), want.Contains)
	}
	t.paged, t.routes, t.fired, t.texts = nil, nil, nil, nil
}

func asSet(labels []string) string {
	if len(labels) == 0 {
		return "none"
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(labels))), ", ")
}
