// Transcribe is the bundled plugin that has a whisper.cpp or OpenAI-style server
// write down a voice clip. It only advises: the page has gone before it is called,
// and the clip can be played whatever becomes of it.
package main

import (
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/speech"
)

var plugin = sdk.Plugin[speech.Server]{
	Name:        "transcribe",
	Version:     "1.0.0",
	Description: "Has a speech server write down the voice clips that arrive",
	Wants:       sdk.Wants{HTTP: true, Actions: []sdk.Action{sdk.ActionFacts}},
	Check:       check,
	Media:       transcribe,
}

func init() { sdk.Register(plugin) }

func main() {}

func check(server speech.Server) error {
	_, err := server.Endpoint()
	return err
}

func transcribe(h sdk.Host, server speech.Server, r sdk.Request) (sdk.Response, error) {
	if r.Media == nil || r.Media.Type != "audio/wav" {
		return sdk.Response{}, nil // a photo is another plugin's
	}
	request, err := server.Request(r.Media.Data)
	if err != nil {
		return sdk.Response{}, err
	}
	answer, err := h.HTTP(request)
	if err != nil {
		return sdk.Response{}, fmt.Errorf("the transcription server did not answer: %w", err)
	}
	text, err := speech.Transcript(answer)
	switch {
	case errors.Is(err, speech.ErrNoWords):
		return sdk.Response{}, nil
	case err != nil:
		return sdk.Response{}, err
	}
	return sdk.Response{Facts: []sdk.Fact{{Label: "transcript", Value: text}}}, nil
}
