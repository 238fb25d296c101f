// Triage is the bundled plugin that has a language model question callers, label
// photos and answer chat. It only advises: the page has gone before it is called, and on
// any error the gateway asks its scripted question instead.
package main

import (
	"errors"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
)

var plugin = sdk.Plugin[config]{
	Name:        "triage",
	Version:     "1.1.0",
	Description: "Has a language model question callers, note facts for responders, label photos and answer chat",
	Wants: sdk.Wants{HTTP: true, Actions: []sdk.Action{
		sdk.ActionReply, sdk.ActionFacts, sdk.ActionSeverity, sdk.ActionSuggest, sdk.ActionMenu, sdk.ActionAlert,
	}},
	Defaults: defaults,
	Check:    config.check,
	Triage:   triage,
	Chat:     chat,
	Media:    label,
	Timer:    warm,
	Every:    3 * time.Minute, // Ollama unloads a model after five idle minutes
}

func init() { sdk.Register(plugin) }

func main() {}

func triage(h sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if r.Incident == nil {
		return sdk.Response{}, errors.New("a triage call needs an incident")
	}
	a, err := consult(h, c, triagePrompt(r))
	if err != nil {
		return sdk.Response{}, err
	}
	advice := sdk.Response{Facts: a.facts(), Severity: a.severity(), Suggest: a.named("suggest", r.Kinds)}
	if r.ReplyBytes == 0 {
		return advice, nil
	}
	advice.Reply = a.reply()
	if advice.Reply == "" && advice.Facts == nil && advice.Severity == 0 && advice.Suggest == nil {
		return sdk.Response{}, errEmpty
	}
	return advice, nil
}

func chat(h sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if !c.Chat {
		return sdk.Response{}, nil
	}
	a, err := consult(h, c, chatPrompt(r))
	if err != nil {
		return sdk.Response{}, err
	}
	if a.reply() == "" && !a.emergency() {
		return sdk.Response{}, errEmpty
	}
	return sdk.Response{Reply: a.reply(), Menu: a.emergency()}, nil
}

// warm loads the model and keeps it loaded. Calls cannot do that: Ollama abandons
// a load when its client leaves, and a cold load can outlast their deadline.
func warm(h sdk.Host, c config, _ sdk.Request) (sdk.Response, error) {
	if !c.Warm {
		return sdk.Response{}, nil
	}
	c.MaxTokens = 1
	_, err := complete(h, c, prompt{messages: []message{{"user", "Say OK."}}})
	if err == nil || errors.Is(err, errBusy) { // which passes by itself
		return sdk.Response{}, err
	}
	return sdk.Response{Alert: "Callers get only the scripted questions, because " + err.Error()}, nil
}
