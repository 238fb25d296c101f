package main

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// canned is a server that always says the same, and counts its requests.
type canned struct {
	status   int
	body     string
	requests int
}

func (c *canned) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	c.requests++
	w.WriteHeader(c.status)
	_, _ = io.WriteString(w, c.body)
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func TestEachMisbehaviourOfAModelIsAPlainError(t *testing.T) {
	for behaviour, want := range map[fakemodel.Behaviour]string{
		fakemodel.Unavailable:  "busy or still loading (HTTP 503: server busy",
		fakemodel.Loading:      "busy or still loading (HTTP 503: Loading model)",
		fakemodel.MissingModel: "`ollama pull small`",
		fakemodel.Empty:        "thought and never answered",
		fakemodel.Invalid:      "not the JSON",
	} {
		h, model := start(t, "")
		model.Set(behaviour)
		for _, request := range []sdk.Request{fire("smoke"), chatting("hello")} {
			_, err := h.Call(request)
			wantError(t, err, want)
		}
		same(t, len(model.Requests()), 2)
	}
}

func TestEachFaultOfAServerIsNamedWithItsRemedy(t *testing.T) {
	for _, c := range []struct {
		status     int
		body, want string
		tries      int
	}{
		{404, `{"error":"model \"small\" not found, try pulling it first"}`, "`ollama pull small`", 1},
		{404, "404 page not found", "usually ends in /v1", 1},
		{200, "<html>", "usually ends in /v1", 1},
		{200, `{"choices":[]}`, "usually ends in /v1", 1},
		{200, `{"error":{"message":"out of memory"}}`, "see its log (HTTP 200: out of memory)", 1},
		{400, `{"error":{"code":400,"message":"too big","type":"exceed_context_size_error"}}`, "too long for the model", 1},
		{400, `{"error":{"code":"x","message":"no"}}`, "rejected the request (HTTP 400: no)", 2},
		{429, "", "busy or still loading (HTTP 429)", 1},
		{500, `{"error":{"message":"runner crashed","code":null}}`, "see its log (HTTP 500: runner crashed)", 1},
		{200, `{"choices":[{"message":{"content":null}}]}`, "is empty", 1},
		{200, `{"choices":[{"message":{"content":"{\"reply\":\" \"}"}}]}`, "is empty", 1},
		{200, `{"choices":[{"message":{"content":"<think>Hm"},"finish_reason":"length"}]}`, "never answered", 1},
		{200, `{"choices":[{"message":{"reasoning_content":"{\"reply\":\"A draft.\"}"}}]}`, "never answered", 1},
		{200, `{"choices":[{"message":{"content":"{\"reply\":\"Do not"},"finish_reason":"length"}]}`, "cut off", 1},
	} {
		h, _ := start(t, "")
		server := &canned{status: c.status, body: c.body}
		h.HTTP = server
		_, err := h.Call(fire("smoke"))
		wantError(t, err, c.want)
		same(t, server.requests, c.tries)
	}
}

func TestAServerThatNeedsAModelsNameSaysSo(t *testing.T) {
	err := diagnose(config{}, sdk.HTTPResponse{Status: 400, Body: []byte(`{"error":{"message":"model is required"}}`)})
	wantError(t, err, "set model in the plugin's config")
}

func TestARefusedKeyIsNeverQuoted(t *testing.T) {
	err := diagnose(defaults, sdk.HTTPResponse{Status: 401, Body: []byte(`{"error":{"message":"wrong key hunter2"}}`)})
	same(t, err.Error(), "the model server refused access (HTTP 401): check the plugin's secret block")
}

func TestAServerThatKnowsNoSchemaOrEffortIsAskedWithout(t *testing.T) {
	for _, unknown := range []string{"response_format", "reasoning_effort"} {
		h, model := start(t, "")
		h.HTTP = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			if bytes.Contains(body, []byte(unknown)) {
				http.Error(w, `{"error":"unknown field"}`, http.StatusBadRequest)
				return
			}
			r.Body = io.NopCloser(bytes.NewReader(body))
			model.ServeHTTP(w, r)
		})
		same(t, mustCall(t, h, fire("smoke")).Reply, "Get out now. Is anyone still inside?")
		same(t, mustCall(t, h, sdk.Request{Hook: sdk.HookTimer}), sdk.Response{})
	}
}

func TestThoughtsNeverReachTheCaller(t *testing.T) {
	h, model := start(t, "")
	model.Set(fakemodel.Thinking)
	same(t, mustCall(t, h, fire("smoke")).Reply, "Get out now. Is anyone still inside?")
}

func TestAWholeAnswerCountsInPartsAndAtTheTokenLimit(t *testing.T) {
	h, _ := start(t, "")
	h.HTTP = &canned{status: 200, body: `{"choices":[{"finish_reason":"length","message":{"content":[
		{"type":"thinking","text":"{\"reply\":\"A draft.\"}"}, {"type":"text","text":"{\"reply\":\"Who is in?\"} I hope th"}]}}]}`}
	same(t, mustCall(t, h, fire("smoke")).Reply, "Who is in?")
}
