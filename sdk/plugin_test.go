package sdk

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
)

type Common struct {
	Debug bool `json:"debug,omitempty"`
}

type settings struct {
	Common
	Model   string         `json:"model" doc:"its name" required:"true"`
	Tries   *int           `json:"tries"`
	Words   []string       `json:"words"`
	Weights map[string]int `json:"weights"`
	Server  netip.Addr
	Skipped string `json:"-"`
	private string
}

func describe(_ Host, s settings, _ Request) (Response, error) {
	return Response{Reply: fmt.Sprint(s.Model, " ", *s.Tries, s.Words, s.Weights, s.private)}, nil
}

func sample() Plugin[settings] {
	return Plugin[settings]{
		Name:     "sample",
		Version:  "1",
		Defaults: settings{Tries: new(3), Words: []string{"a"}, Weights: map[string]int{"a": 1}, private: "!"},
		Check: func(s settings) error {
			if *s.Tries < 1 {
				return errors.New("tries must be at least 1")
			}
			return nil
		},
		Chat:     describe,
		Timer:    describe,
		Every:    time.Minute,
		Commands: map[string]Handler[settings]{"b": describe, "a": describe},
	}
}

func TestTheManifestFollowsFromHandlersAndTags(t *testing.T) {
	want := Manifest{
		ABI: 1, Name: "sample", Version: "1",
		Hooks: []Hook{HookChat, HookCommand, HookTimer}, Commands: []string{"a", "b"}, TimerSeconds: 60,
		Config: []Field{
			{Name: "debug", Type: "bool"},
			{Name: "model", Type: "string", Required: true, Doc: "its name"},
			{Name: "tries", Type: "number"},
			{Name: "words", Type: "list"},
			{Name: "weights", Type: "object"},
			{Name: "Server", Type: "string"},
		},
	}
	if got := sample().Manifest(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestConfigIsLaidOverDefaultsAndChecked(t *testing.T) {
	p := sample() // shared, so that a config that changed its defaults would show
	for _, test := range []struct{ config, request, want string }{
		{`{"model":"m","tries":5,"words":["b"],"weights":{"b":2}}`, `{"hook":"chat"}`, `"m 5 [b] map[a:1 b:2]!"`},
		{`{"model":"m"}`, `{"hook":"command","name":"a","later":1}`, `"m 3 [a] map[a:1]!"`},
		{`{"model":"m"}`, `{"hook":"command","name":"c"}`, `sample has no command "c"`},
		{`{"model":"m"}`, `{"hook":"media"}`, "sample has no media hook"},
		{``, ``, `"model" is required`},
		{`{"model":"m","modex":1}`, ``, `unknown field "modex"`},
		{`{"model":"m","tries":0}`, ``, "tries must be at least 1"},
	} {
		var output []byte
		serve, err := p.configure([]byte(test.config))
		if err == nil {
			output, err = serve(nil, []byte(test.request))
		}
		if got := fmt.Sprint(string(output), err); !strings.Contains(got, test.want) {
			t.Errorf("%s, %s: got %s, want %s", test.config, test.request, got, test.want)
		}
	}
}

func TestEachHookReachesItsOwnHandler(t *testing.T) {
	say := func(hook Hook) Handler[struct{}] {
		return func(Host, struct{}, Request) (Response, error) { return Response{Reply: string(hook)}, nil }
	}
	p := Plugin[struct{}]{
		Triage: say(HookTriage), Chat: say(HookChat), Incident: say(HookIncident), Observation: say(HookObservation),
		Media: say(HookMedia), Timer: say(HookTimer), Trigger: say(HookTrigger), Fuse: say(HookFuse), Feed: say(HookFeed),
		Commands: map[string]Handler[struct{}]{"x": say(HookCommand)},
	}
	for _, hook := range hooks {
		output, err := p.serve(nil, struct{}{}, fmt.Appendf(nil, `{"hook":%q,"name":"x"}`, hook))
		if err != nil || string(output) != fmt.Sprintf(`{"reply":%q}`, hook) {
			t.Errorf("%s: %s, %v", hook, output, err)
		}
	}
}
