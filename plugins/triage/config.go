package main

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
)

type config struct {
	URL             string  `json:"url" required:"true" doc:"the server's OpenAI-compatible address, like http://127.0.0.1:11434/v1"`
	Model           string  `json:"model" doc:"the model's name, like gemma3:4b; Ollama needs one"`
	MaxTokens       int     `json:"max_tokens" doc:"the longest answer, thinking included; 0 leaves it to the server"`
	Temperature     float64 `json:"temperature" doc:"from 0, the most predictable, to 2"`
	ReasoningEffort string  `json:"reasoning_effort" doc:"none, low, medium or high; empty leaves it to the server"`
	Chat            bool    `json:"chat" doc:"false leaves texts that are no emergency unanswered by the model"`
	Photos          bool    `json:"photos" doc:"false keeps photos from the model, as for one that cannot see"`
	Warm            bool    `json:"warm" doc:"false stops the requests that keep the model loaded and watch the server"`
}

var defaults = config{MaxTokens: 300, Temperature: 0.2, ReasoningEffort: "none", Chat: true, Photos: true, Warm: true}

func (c config) check() error {
	switch {
	case c.MaxTokens < 0:
		return errors.New("max_tokens cannot be negative")
	case c.Temperature < 0 || c.Temperature > 2:
		return errors.New("temperature must be from 0 to 2")
	}
	_, err := c.endpoint()
	return err
}

// endpoint is where completions are asked for, however much of that url spells out.
func (c config) endpoint() (string, error) {
	const route = "/chat/completions"
	u, err := url.Parse(strings.TrimSpace(c.URL))
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return "", fmt.Errorf(`url %q is not an address like "http://127.0.0.1:11434/v1"`, c.URL)
	}
	if u.User != nil {
		return "", errors.New("url must not hold a password: use a secret block")
	}
	u.Path = strings.TrimRight(u.Path, "/")
	if u.Path == "" {
		u.Path = "/v1"
	}
	u.Path = strings.TrimSuffix(u.Path, route) + route
	return u.String(), nil
}
