package main

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const question = `{"reply":"Who is in?"}`

var wrapped = []string{
	question,
	"```json\n" + question + "\n```",
	"Sure {thing}! Here: " + question + " Anything {else?",
	`Given {"incident":7}, I say ` + question,
	`<think>{"reply":"A draft."}</think>` + question,
	`{"reply":"A draft."}</think>` + question,
	`<think>a</think><think>b</think>` + question + `<think>or {"reply":"A draft."}`,
	question + "\n" + question,
	`{"Reply":" Who  is\nin? "}`,
}

var unusable = map[string]error{
	"":                               errEmpty,
	" \n":                            errEmpty,
	"<think>" + question:             errEmpty,
	"Who is in?":                     errInvalid,
	"{}":                             errInvalid,
	`{"reply": Who is in?}`:          errInvalid,
	`{"a":` + question + `,"b":"cu`:  errInvalid,
	`{"a":` + question + `, oops}`:   errInvalid,
	question + `{"reply":"Go in."}`:  errAmbiguous,
	strings.Repeat(`{"a":`, 100_000): errInvalid,
}

func TestTheAnswerIsFoundInWhateverSurroundsIt(t *testing.T) {
	for _, content := range wrapped {
		if a, err := parseAnswer(content); err != nil || a.reply() != "Who is in?" {
			t.Errorf("%s: got %v, %v", content, a, err)
		}
	}
}

func TestWhatIsNotPlainlyAnAnswerIsAnError(t *testing.T) {
	for content, want := range unusable {
		if a, err := parseAnswer(content); !errors.Is(err, want) {
			t.Errorf("%.80s: got %v, %v; want %v", content, a, err, want)
		}
	}
}

func TestLooseTypesAreReadAndNonsenseIsPassedOver(t *testing.T) {
	fact := func(label, value string) sdk.Fact { return sdk.Fact{Label: label, Value: value} }
	for content, want := range map[string]sdk.Response{
		`{"severity":"4"}`:                           {Severity: 4},
		`{"severity":"4/5 (serious)"}`:               {Severity: 4},
		`{"severity":4.6,"reply":7}`:                 {Severity: 5},
		`{"severity":9,"reply":"Hm?"}`:               {Reply: "Hm?"},
		`{"severity":"NaN","reply":"Hm?"}`:           {Reply: "Hm?"},
		`{"severity":2,"suggest":" EMS"}`:            {Severity: 2, Suggest: []string{"ems"}},
		`{"severity":2,"suggest":["navy","police"]}`: {Severity: 2, Suggest: []string{"police"}},
		`{"reply":"Hm?","alert":"x","menu":true}`:    {Reply: "Hm?"},
		`{"reply":"","where":"barn"}`:                {Facts: []sdk.Fact{fact("where", "barn")}},
		`{"facts":{"People":2,"injuries":"none"}}`:   {Facts: []sdk.Fact{fact("people", "2"), fact("injuries", "none")}},
		`{"facts":{"hazards":["gas",null,"wires"]}}`: {Facts: []sdk.Fact{fact("hazards", "gas, wires")}},
		`{"reply":"Hm?","facts":{"where":"Unknown.","people":null,"hazards":"?","mood":"sad"}}`: {Reply: "Hm?"},
	} {
		t.Run(content, func(t *testing.T) {
			h, model := start(t, "")
			model.Say(content)
			same(t, mustCall(t, h, fire("smoke")), want)
		})
	}
}

func FuzzParseAnswer(f *testing.F) {
	for _, content := range wrapped {
		f.Add(content)
	}
	f.Add(`{"facts":{"people":[2,true],"where":"unknown"},"severity":"4/5","suggest":"ems","emergency":1}`)
	f.Fuzz(func(t *testing.T, content string) {
		if !strings.Contains(content, thinkClose) {
			if a, err := parseAnswer(thinkOpen + content); err == nil {
				t.Errorf("%v was taken from a thought", a)
			}
		}
		a, err := parseAnswer(content)
		if err != nil {
			return
		}
		if a.severity() < 0 || a.severity() > 5 || strings.ContainsAny(a.reply(), "\r\n") || len(a.named("suggest", []string{"ems"})) > 1 {
			t.Errorf("severity %d, reply %q, from %v", a.severity(), a.reply(), a)
		}
		for _, fact := range a.facts() {
			if !slices.Contains(factLabels, fact.Label) || fact.Value == "" || strings.EqualFold(fact.Value, "unknown") {
				t.Errorf("fact %+v", fact)
			}
		}
	})
}
