package fakemodel

import (
	"encoding/json"
	"net/http"
)

type completion struct {
	Object  string   `json:"object"`
	Model   string   `json:"model"`
	Choices []choice `json:"choices"`
}

type choice struct {
	Message      reply  `json:"message"`
	FinishReason string `json:"finish_reason"`
}

type reply struct {
	Role      string `json:"role"`
	Content   string `json:"content"`
	Reasoning string `json:"reasoning,omitempty"`
}

type fault struct {
	Message string `json:"message"`
	Type    string `json:"type"`
	Code    *int   `json:"code"` // a number from llama.cpp, null from Ollama
}

func finish(w http.ResponseWriter, r Request, reason string, message reply) {
	message.Role = "assistant"
	send(w, http.StatusOK, completion{Object: "chat.completion", Model: r.Model, Choices: []choice{{message, reason}}})
}

func fail(w http.ResponseWriter, status int, f fault) {
	send(w, status, map[string]fault{"error": f})
}

func send(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // a client that has gone needs no answer
}
