package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

var (
	errBusy     = errors.New("the model server is busy or still loading")
	errBlind    = errors.New("the model cannot see photos: choose one that can, or set photos = false in the plugin's config")
	errRejected = errors.New("the model server rejected the request")
)

// blindness is in the words with which servers refuse a photo for a model of text alone.
var blindness = []string{"image input", "support multimodal", "not a multimodal", "support vision", "image_url is only supported"}

// diagnose turns a response that holds no completion into its cause and remedy.
func diagnose(c config, response sdk.HTTPResponse) error {
	said, kind := complaint(response.Body)
	mentions := func(words string) bool { return strings.Contains(strings.ToLower(said+" "+kind), words) }
	detail := strings.TrimSuffix(fmt.Sprintf("HTTP %d: %.200s", response.Status, said), ": ")

	switch status := response.Status; {
	case status == 401 || status == 403: // not quoted, since some servers repeat the key
		return fmt.Errorf("the model server refused access (HTTP %d): check the plugin's secret block", status)
	case status == 503 || status == 429:
		return fmt.Errorf("%w (%s)", errBusy, detail)
	case slices.ContainsFunc(blindness, mentions):
		return errBlind
	case c.Model == "" && (mentions("model is required") || status == 404 && mentions("model")):
		return errors.New("the model server needs the name of a model: set model in the plugin's config")
	case status < 500 && mentions("model") && (mentions("not found") || mentions("does not exist")):
		return fmt.Errorf("the server has no model %q: with Ollama, run `ollama pull %[1]s`", c.Model)
	case mentions("context_size") || mentions("context size") || mentions("context_length") || mentions("context length"):
		return fmt.Errorf("the call is too long for the model: raise the server's context size, or shorten the prompts (%s)", detail)
	case status == 400 || status == 422:
		return fmt.Errorf("%w (%s)", errRejected, detail)
	case status == 404 || status == 405 || status == 200 && said == "":
		return fmt.Errorf("no chat completions are served at url, which usually ends in /v1 (%s)", detail)
	}
	return fmt.Errorf("the model server failed; see its log (%s)", detail)
}

// complaint reads {"error":"text"} and {"error":{"message":…,"type":…}}.
func complaint(body []byte) (message, kind string) {
	var fields map[string]any
	if json.Unmarshal(body, &fields) != nil {
		return "", ""
	}
	if nested, ok := fields["error"].(map[string]any); ok {
		return text(nested["message"]), text(nested["type"])
	}
	return text(fields["error"]), ""
}
