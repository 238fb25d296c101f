package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"

	"github.com/tocsin-mesh/tocsin/internal/engine"
)

// Get is a Handler that reads no body and answers in JSON.
func Get[Out any](answer func(*http.Request) (Out, error)) Handler {
	serve := func(w http.ResponseWriter, r *http.Request) {
		if out, err := answer(r); err != nil {
			Fail(w, err)
		} else {
			Write(w, http.StatusOK, out)
		}
	}
	return Handler{Handler: http.HandlerFunc(serve), Response: reflect.TypeFor[Out](), ContentType: "application/json"}
}

// JSON is a Handler that reads and answers JSON. An empty body is a zero In.
func JSON[In, Out any](answer func(*http.Request, In) (Out, error)) Handler {
	handler := Get(func(r *http.Request) (out Out, err error) {
		var in In
		if err := Read(r, &in); err != nil {
			return out, err
		}
		return answer(r, in)
	})
	handler.Request = reflect.TypeFor[In]()
	return handler
}

// Read decodes a request's body. It refuses a key that in does not have, since
// a misspelt one would otherwise be dropped in silence.
func Read(r *http.Request, in any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(in)
	if err == nil || errors.Is(err, io.EOF) {
		return nil
	}
	return cmp.Or(overLimit(err), Errorf(http.StatusBadRequest, "the request is not the JSON that this route takes: %v", err))
}

// Body reads the whole of a request that is not JSON.
func Body(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, cmp.Or(overLimit(err), Errorf(http.StatusBadRequest, "the request broke off: send it again"))
	}
	return body, nil
}

// overLimit is nil unless reading failed at the route's MaxBody.
func overLimit(err error) error {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return Errorf(http.StatusRequestEntityTooLarge, "the request is over this route's limit of %d bytes", tooLarge.Limit)
	}
	return nil
}

// A Failure is the body of every response that is not a success.
type Failure struct {
	Message string `json:"error"`
	Status  int    `json:"-"`
}

func (f Failure) Error() string { return f.Message }

// Errorf is an error with its own HTTP status.
func Errorf(status int, format string, args ...any) error {
	return Failure{Message: fmt.Sprintf(format, args...), Status: status}
}

// Fail answers with an error. Its status is 422 unless Errorf gave it one or
// the gateway has stopped.
func Fail(w http.ResponseWriter, err error) {
	failure := Failure{Message: err.Error(), Status: http.StatusUnprocessableEntity}
	if errors.Is(err, engine.ErrStopped) {
		failure.Status = http.StatusServiceUnavailable
	}
	errors.As(err, &failure)
	Write(w, failure.Status, failure)
}

// Write answers with a value as JSON.
func Write(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // a client that has gone needs no answer
}
