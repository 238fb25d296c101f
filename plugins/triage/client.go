package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

type completionRequest struct {
	Model           string    `json:"model,omitempty"`
	Messages        []message `json:"messages"`
	Stream          bool      `json:"stream"`
	MaxTokens       int       `json:"max_tokens,omitempty"`
	Temperature     float64   `json:"temperature"`
	ReasoningEffort string    `json:"reasoning_effort,omitempty"`
	Format          *format   `json:"response_format,omitempty"`
}

// A choice is what the model wrote. Its reasoning only ever explains a failure:
// a draft in there is no answer.
type choice struct {
	Message struct {
		Content          any `json:"content"`
		Reasoning        any `json:"reasoning"`         // Ollama's
		ReasoningContent any `json:"reasoning_content"` // llama.cpp's
	} `json:"message"`
	FinishReason string `json:"finish_reason"`
}

var errOnlyThought = errors.New("the model thought and never answered: turn its thinking off, or raise max_tokens")

// consult asks the model, and reads its answer.
func consult(h sdk.Host, c config, p prompt) (answer, error) {
	written, err := complete(h, c, p)
	if err != nil {
		return nil, err
	}
	a, err := parseAnswer(written.content())
	switch {
	case errors.Is(err, errEmpty) && written.thought():
		return nil, errOnlyThought
	case err != nil && written.FinishReason == "length":
		return nil, errors.New("the model's answer was cut off: raise max_tokens, or the server's context size")
	}
	return a, err
}

// complete asks for one completion, and once more in plain form if the server
// objects to what not every server knows.
func complete(h sdk.Host, c config, p prompt) (choice, error) {
	request := completionRequest{
		Model: c.Model, Messages: p.messages, Format: p.format,
		MaxTokens: c.MaxTokens, Temperature: c.Temperature, ReasoningEffort: c.ReasoningEffort,
	}
	written, err := post(h, c, request)
	if errors.Is(err, errRejected) && (request.Format != nil || request.ReasoningEffort != "") {
		request.Format, request.ReasoningEffort = nil, ""
		return post(h, c, request)
	}
	return written, err
}

func post(h sdk.Host, c config, request completionRequest) (choice, error) {
	endpoint, err := c.endpoint()
	if err != nil {
		return choice{}, err
	}
	response, err := h.HTTP(sdk.HTTPRequest{
		Method: "POST", URL: endpoint, Body: []byte(encode(request)),
		Header: map[string]string{"Content-Type": "application/json"},
	})
	if err != nil {
		return choice{}, fmt.Errorf("the model server did not answer; check that it runs, and that allow_http names it: %w", err)
	}
	var completion struct{ Choices []choice }
	if response.Status != 200 || json.Unmarshal(response.Body, &completion) != nil || len(completion.Choices) == 0 {
		return choice{}, diagnose(c, response)
	}
	return completion.Choices[0], nil
}

// content is a string on most servers, and a list of parts on some.
func (c choice) content() string {
	parts, isList := c.Message.Content.([]any)
	if !isList {
		whole, _ := c.Message.Content.(string)
		return whole
	}
	var whole strings.Builder
	for _, part := range parts {
		if fields, _ := part.(map[string]any); fields["type"] == "text" {
			piece, _ := fields["text"].(string)
			whole.WriteString(piece)
		}
	}
	return whole.String()
}

func (c choice) thought() bool {
	return text(c.Message.Reasoning) != "" || text(c.Message.ReasoningContent) != "" || strings.Contains(c.content(), thinkOpen)
}
