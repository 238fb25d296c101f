// Package api is the vocabulary of the console's HTTP routes. A route states
// who may call it and what it takes and gives, so that the guard, the OpenAPI
// file and the handler cannot disagree. It checks no credential itself.
package api

import (
	"context"
	"net/http"
	"reflect"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

// DefaultMaxBody is the largest request that a route takes unless it says otherwise.
const DefaultMaxBody = 64 << 10

// A Route is one method on one path.
type Route struct {
	Pattern string // as for http.ServeMux: "POST /api/v1/incidents/{id}/close"
	Summary string // one line for the OpenAPI file
	// For is who may call it. A route with no audience refuses everyone, unless
	// it is Public, which needs no sign-in.
	For     access.Audience
	Public  bool
	Query   []Parameter
	MaxBody int64 // bytes; zero means DefaultMaxBody
	Handler
}

// A Parameter is a name in a route's query string.
type Parameter struct{ Name, Description string }

// A Handler serves a route and describes what it reads and writes. JSON, Get
// and Raw make one.
type Handler struct {
	http.Handler
	Request, Response reflect.Type // nil where there is no JSON
	ContentType       string       // of the response
}

// Raw is a Handler that writes its own response.
func Raw(contentType string, serve http.HandlerFunc) Handler {
	return Handler{Handler: serve, ContentType: contentType}
}

type callerKey struct{}

// WithCaller records who a request has been shown to come from.
func WithCaller(ctx context.Context, who access.Identity) context.Context {
	return context.WithValue(ctx, callerKey{}, who)
}

// Caller is who a request comes from. It is zero on a Public route when nobody
// has signed in.
func Caller(r *http.Request) access.Identity {
	who, _ := r.Context().Value(callerKey{}).(access.Identity)
	return who
}
