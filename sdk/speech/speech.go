// Package speech writes requests for a whisper.cpp or OpenAI-style transcription
// server, and reads its answers. It sends nothing itself, so a plugin and a field
// device can share it.
package speech

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	whisperRoute = "/inference"
	openAIRoute  = "/audio/transcriptions"
	// defaultModel is there because OpenAI-style servers require a model. whisper.cpp reads none.
	defaultModel = "whisper-1"
)

// A Server turns speech into text. It can be embedded in a plugin's config.
type Server struct {
	URL      string `json:"url" required:"true" doc:"whisper.cpp's address, like http://127.0.0.1:8080, or an OpenAI-style one that ends in /v1"`
	Model    string `json:"model" doc:"the model's name, for an OpenAI-style server; whisper-1 if empty"`
	Language string `json:"language" doc:"what is spoken, like en; empty leaves it to the server"`
}

// Endpoint is where clips are posted. A bare host is whisper.cpp's, a path that
// ends in /v1 is OpenAI-style, and any other path is taken as it stands.
func (s Server) Endpoint() (string, error) {
	u, err := url.Parse(strings.TrimSpace(s.URL))
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return "", fmt.Errorf(`url %q is not an address like "http://127.0.0.1:8080"`, s.URL)
	}
	if u.User != nil {
		return "", errors.New("the url must not hold a password: give the server's key apart from it")
	}
	switch u.Path = strings.TrimRight(u.Path, "/"); {
	case u.Path == "":
		u.Path = whisperRoute
	case strings.HasSuffix(u.Path, "/v1"):
		u.Path += openAIRoute
	}
	return u.String(), nil
}

// Request asks for the words in a WAV, which should be 16 kHz, 16-bit and mono:
// whisper.cpp may take no other.
func (s Server) Request(wav []byte) (sdk.HTTPRequest, error) {
	endpoint, err := s.Endpoint()
	if err != nil {
		return sdk.HTTPRequest{}, err
	}
	fields := []field{{"model", cmp.Or(s.Model, defaultModel)}, {"response_format", "json"}}
	if s.Language != "" {
		fields = append(fields, field{"language", s.Language})
	}
	contentType, body := form(fields, wav)
	return sdk.HTTPRequest{Method: "POST", URL: endpoint, Header: map[string]string{"Content-Type": contentType}, Body: body}, nil
}
