package voice

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
	"github.com/tocsin-mesh/tocsin/sdk/speech"
)

const (
	transcribeTimeout = 30 * time.Second
	maxAnswerBytes    = 1 << 20
)

// client follows no redirect: a recording goes only where its owner said.
var client = &http.Client{
	Timeout:       transcribeTimeout,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func transcribe(ctx context.Context, s sound, o Options) (string, error) {
	server := speech.Server{URL: o.URL, Model: o.Model, Language: o.Language}
	request, err := server.Request(WrapPCM(s.pcm()))
	if err != nil {
		return "", err
	}
	if o.APIKey != "" {
		request.Header["Authorization"] = "Bearer " + o.APIKey
	}
	answer, err := send(ctx, request)
	if err != nil {
		return "", fmt.Errorf("the transcription server did not answer: %w", err)
	}
	text, err := speech.Transcript(answer)
	if limit := o.MaxTranscriptBytes; limit > 0 && len(text) > limit {
		return "", fmt.Errorf("the transcript has %d bytes and there is room for %d", len(text), limit)
	}
	return text, err
}

func send(ctx context.Context, r sdk.HTTPRequest) (sdk.HTTPResponse, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return sdk.HTTPResponse{}, err
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	response, err := client.Do(request)
	if err != nil {
		return sdk.HTTPResponse{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	return sdk.HTTPResponse{Status: response.StatusCode, Body: body}, err
}
