package policy

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// An Explanation is a Decision with its reasons.
type Explanation struct {
	Decision
	Inside   []string // the fences that the call is in
	MayBeIn  []string // and those that it may be in
	Verdicts []Verdict
}

// A Verdict says in plain words how one route fared.
type Verdict struct {
	Rule
	Result string `json:"result"` // matched, uncertain or skipped
	Why    string `json:"why"`
}

// Explain is Decide, with a verdict on every route up to the one that ended the matching.
func (p *Policy) Explain(call Call) Explanation {
	s := p.situation(call)
	e := Explanation{Inside: []string{}, MayBeIn: []string{}}
	tried := map[*Route]Verdict{}
	e.Decision = s.decide(func(r *Route, t trial) { tried[r] = s.verdict(r, t) })

	last := e.Rules[len(e.Rules)-1]
	for _, r := range p.Routes {
		v, ok := tried[r]
		if !ok {
			v = Verdict{r.Rule, "skipped", fmt.Sprintf("it is for %s calls, and this is %s", listOr(asStrings(r.on)), call.Kind)}
		}
		if e.Verdicts = append(e.Verdicts, v); r.Rule == last {
			break
		}
	}
	if last.Label == LastResort {
		e.Verdicts = append(e.Verdicts, Verdict{last, "matched", "no route ended the matching, so the last resort pages everyone"})
	}
	for _, f := range p.Fences {
		switch s.side(f) {
		case geo.Inside:
			e.Inside = append(e.Inside, f.Label)
		case geo.Uncertain:
			e.MayBeIn = append(e.MayBeIn, f.Label)
		}
	}
	return e
}

func (s *situation) verdict(r *Route, t trial) Verdict {
	var fences []string
	for _, f := range r.within {
		if s.side(f) == t.place {
			fences = append(fences, f.Label)
		}
	}
	switch {
	case t.place == geo.Outside:
		return Verdict{r.Rule, "skipped", "the position is outside " + strings.Join(fences, " and ")}
	case t.fault == NobodyToPage:
		return Verdict{r.Rule, "skipped", "it matches, but nobody whom it names is on duty and able to be paged"}
	case t.fault != "":
		return Verdict{r.Rule, "skipped", "its condition failed: " + t.fault}
	case t.condition == geo.Outside:
		return Verdict{r.Rule, "skipped", fmt.Sprintf("%q is false%s", r.when.source, s.because(r.when))}
	case t.place == geo.Uncertain:
		return Verdict{r.Rule, "uncertain", fmt.Sprintf("the caller may be in %s (%s), so it pages and matching goes on", listOr(fences), s.doubt())}
	case t.condition == geo.Uncertain:
		return Verdict{r.Rule, "uncertain", fmt.Sprintf("%q may be true (%s), so it pages and matching goes on", r.when.source, s.doubt())}
	}
	reasons := []string{fmt.Sprintf("it takes %s calls", s.call.Kind)}
	if len(fences) > 0 {
		reasons = append(reasons, "the position is in "+strings.Join(fences, " and "))
	}
	if r.when != nil {
		reasons = append(reasons, fmt.Sprintf("%q is true%s", r.when.source, s.because(r.when)))
	}
	if r.continues {
		reasons = append(reasons, "it lets matching go on")
	}
	return Verdict{r.Rule, "matched", strings.Join(reasons, "; ")}
}

func (s *situation) doubt() string {
	switch at := s.call.At; {
	case at == nil:
		return "the position is unknown"
	case at.Stale:
		return "the position is too old"
	default:
		return fmt.Sprintf("the position is good only to ±%s", at.Uncertainty)
	}
}

// because gives the value of each name that a condition uses.
func (s *situation) because(when *expression) string {
	var values []string
	facts := reflect.ValueOf(s.facts)
	for _, field := range reflect.VisibleFields(facts.Type()) {
		name := field.Tag.Get("expr")
		if !slices.Contains(when.names, name) || name == "fences" {
			continue
		}
		switch value := facts.FieldByIndex(field.Index).Interface().(type) {
		case []string:
			values = append(values, fmt.Sprintf("%s is [%s]", name, strings.Join(value, ", ")))
		case string:
			values = append(values, fmt.Sprintf("%s is '%s'", name, value))
		default:
			values = append(values, fmt.Sprintf("%s is %s", name, strings.TrimPrefix(fmt.Sprint(value), "map")))
		}
	}
	for _, label := range when.fences {
		values = append(values, sideWords[s.side(s.policy.fence(label))]+label)
	}
	if len(values) == 0 {
		return ""
	}
	return ", as " + strings.Join(values, " and ")
}

var sideWords = map[geo.Side]string{
	geo.Inside: "the caller is in ", geo.Outside: "the caller is outside ", geo.Uncertain: "the caller may be in ",
}

func listOr(items []string) string { return strings.Join(items, " or ") }
