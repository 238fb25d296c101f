// Package fakemodel stands in for a language-model server, in tests and in the
// demo. It speaks as Ollama and llama.cpp do and fails as they do. It understands
// nothing: its answers come from keywords, and say nothing of a real model's.
package fakemodel

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
)

// A Behaviour is how the server treats requests.
type Behaviour int

// The behaviours.
const (
	Normal       Behaviour = iota
	Hang                   // no answer, until the client goes
	Unavailable            // Ollama's 503 for a full queue
	MissingModel           // Ollama's 404 for a model that was not pulled
	Loading                // llama.cpp's 503 while it starts
	Thinking               // the normal answer, after a draft in <think> tags
	Empty                  // every token spent on reasoning, and no content
	Invalid                // content that is not JSON
	Blind                  // llama.cpp's 500 for a photo, and otherwise normal
)

// A Request is a chat completion that was asked for.
type Request struct {
	Model    string      `json:"model"`
	Messages []Message   `json:"messages"`
	Header   http.Header `json:"-"`
	Body     []byte      `json:"-"` // all of it, as it was sent
}

// maxRequests bounds the memory of a demo that is left running.
const maxRequests = 10_000

// A Server serves POST /v1/chat/completions. It is safe for concurrent use.
type Server struct {
	mu        sync.Mutex
	behaviour Behaviour
	said      *string
	requests  []Request
}

// New returns a server whose behaviour is Normal.
func New() *Server { return &Server{} }

// Set changes the behaviour for later requests, and undoes Say.
func (s *Server) Set(b Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behaviour, s.said = b, nil
}

// Say makes exactly this the content of every answer, until the next Set or Say.
func (s *Server) Say(content string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behaviour, s.said = Normal, &content
}

// Requests returns the last 10,000 requests, oldest first, answered or not.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

func (s *Server) admit(r Request) (_ Behaviour, said *string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests[max(0, len(s.requests)+1-maxRequests):], r)
	return s.behaviour, s.said
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost || r.URL.Path != "/v1/chat/completions" {
		http.NotFound(w, r)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	request := Request{Header: r.Header.Clone(), Body: body}
	if err != nil || json.Unmarshal(body, &request) != nil || len(request.Messages) == 0 {
		fail(w, http.StatusBadRequest, fault{Message: "[] is too short - 'messages'", Type: "invalid_request_error"})
		return
	}
	switch behaviour, said := s.admit(request); {
	case said != nil:
		finish(w, request, "stop", reply{Content: *said})
	case behaviour == Hang:
		<-r.Context().Done()
	default:
		behaviour.serve(w, request)
	}
}

func (b Behaviour) serve(w http.ResponseWriter, r Request) {
	if b == Blind && r.photo() != nil {
		fail(w, http.StatusInternalServerError, fault{Message: "image input is not supported", Type: "server_error", Code: new(500)})
		return
	}
	switch b {
	case Unavailable:
		fail(w, http.StatusServiceUnavailable, fault{Message: "server busy, please try again.", Type: "api_error"})
	case MissingModel:
		fail(w, http.StatusNotFound, fault{Message: fmt.Sprintf("model '%s' not found", r.Model), Type: "not_found_error"})
	case Loading:
		fail(w, http.StatusServiceUnavailable, fault{Message: "Loading model", Type: "unavailable_error", Code: new(503)})
	case Thinking:
		finish(w, r, "stop", reply{Content: "<think>Perhaps {\"reply\":\"This is a draft.\"} will do.</think>\n" + improvise(r)})
	case Empty:
		finish(w, r, "length", reply{Reasoning: "Let me consider what to ask first"})
	case Invalid:
		finish(w, r, "stop", reply{Content: `Certainly! {"reply": Is anyone`})
	default:
		finish(w, r, "stop", reply{Content: improvise(r)})
	}
}
