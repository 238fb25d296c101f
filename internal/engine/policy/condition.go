package policy

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// facts is what a condition can see.
type facts struct {
	Hour    int    `expr:"hour"`
	Minute  int    `expr:"minute"`
	Weekday string `expr:"weekday"`
	Text    string `expr:"text"`
	Located bool   `expr:"located"`

	Fences []string       `expr:"fences"`
	OnDuty []string       `expr:"on_duty"`
	Busy   []string       `expr:"busy"`
	Free   map[string]int `expr:"free"` // by role: on duty and not busy

	Kind       string `expr:"kind"`
	Caller     string `expr:"caller"`
	Severity   int    `expr:"severity"`
	NoResponse bool   `expr:"no_response"`

	Node      string  `expr:"node"`
	Responder string  `expr:"responder"`
	Value     float64 `expr:"value"`
}

const (
	commonFacts  = "hour minute weekday text located fences on_duty busy free"
	routeFacts   = commonFacts + " kind caller severity no_response"
	triggerFacts = commonFacts + " node responder value"
)

// maxTestedFences bounds the cost of trying a condition every way that an
// uncertain position allows: 2 to this power.
const maxTestedFences = 6

func (c *compiler) condition(names string) func(string) (*expression, error) {
	return func(source string) (*expression, error) {
		responders := c.policy.responderLabels()
		e, err := scope{env: facts{}, names: strings.Fields(names), choices: map[string][]string{
			"kind": asStrings(c.policy.Kinds), "weekday": weekdays, "fences": c.policy.fenceLabels(),
			"on_duty": responders, "busy": responders, "responder": append(responders, ""),
			"free": slices.Collect(maps.Keys(c.policy.roles)),
		}}.compile(source, expr.AsBool())
		if err == nil && len(e.fences) > maxTestedFences {
			return nil, fmt.Errorf("a condition may test at most %d fences: put the others in within", maxTestedFences)
		}
		return e, err
	}
}

// holds evaluates a condition. It is Uncertain if the answer depends on a fence
// that the position may or may not be in.
func (s *situation) holds(when *expression) (geo.Side, error) {
	if when == nil {
		return geo.Inside, nil
	}
	s.gather(when.names)
	var certain, doubtful []string
	for _, label := range when.fences {
		switch s.side(s.policy.fence(label)) {
		case geo.Inside:
			certain = append(certain, label)
		case geo.Uncertain:
			doubtful = append(doubtful, label)
		}
	}
	cases, trues := 1<<len(doubtful), 0
	for chosen := range cases {
		s.facts.Fences = certain
		for i, label := range doubtful {
			if chosen>>i&1 == 1 {
				s.facts.Fences = append(s.facts.Fences, label)
			}
		}
		result, err := when.evaluate(&s.facts)
		if err != nil {
			return geo.Outside, err
		}
		if result == true {
			trues++
		}
	}
	switch trues {
	case 0:
		return geo.Outside, nil
	case cases:
		return geo.Inside, nil
	}
	return geo.Uncertain, nil
}

// gather works out the facts that cost something, when a condition first asks.
func (s *situation) gather(names []string) {
	for _, name := range names {
		switch f := &s.facts; {
		case name == "text" && f.Text == "":
			f.Text = strings.ToLower(s.call.Text)
		case name == "severity" && f.Severity == 0:
			f.Severity = s.policy.Severity(s.call)
		case (name == "caller" || name == "node") && f.Node == "":
			f.Node = s.call.Caller.String()
			f.Caller = f.Node
		case (name == "on_duty" || name == "busy" || name == "free") && f.Free == nil:
			s.gatherCrew()
		}
	}
}

func (s *situation) gatherCrew() {
	f := &s.facts
	f.Free = map[string]int{}
	for _, r := range s.policy.Responders {
		standing := s.standing(r)
		onDuty := s.onDuty(r, standing)
		if onDuty {
			f.OnDuty = append(f.OnDuty, r.Label)
		}
		if standing.Busy {
			f.Busy = append(f.Busy, r.Label)
		}
		for _, role := range r.Roles {
			if onDuty && !standing.Busy {
				f.Free[role]++
			}
		}
	}
}
