package sdktest

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const maxKey = 256 // bytes, as in the gateway

// host keeps the methods of sdk.Host out of Harness's API.
type host struct{ harness *Harness }

func (h host) HTTP(r sdk.HTTPRequest) (sdk.HTTPResponse, error) {
	if !h.harness.wants.HTTP {
		return sdk.HTTPResponse{}, errors.New("HTTP is not granted: set Wants.HTTP")
	}
	if h.harness.HTTP == nil {
		return sdk.HTTPResponse{}, errors.New("no server answers: set Harness.HTTP")
	}
	request, err := http.NewRequest(r.Method, r.URL, bytes.NewReader(r.Body))
	if err != nil {
		return sdk.HTTPResponse{}, err
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	return answer(h.harness.HTTP, request)
}

func answer(handler http.Handler, request *http.Request) (response sdk.HTTPResponse, err error) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case http.ErrAbortHandler:
			err = errors.New("the server closed the connection")
		default:
			panic(cause)
		}
	}()
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, request)
	return sdk.HTTPResponse{Status: recorder.Code, Body: recorder.Body.Bytes()}, nil
}

func (h host) Get(key string) ([]byte, bool, error) {
	if err := h.check(key); err != nil {
		return nil, false, err
	}
	value, ok := h.harness.Store[key]
	return bytes.Clone(value), ok, nil
}

func (h host) Set(key string, value []byte) error {
	if err := h.check(key); err != nil {
		return err
	}
	h.harness.Store[key] = bytes.Clone(value)
	return nil
}

func (h host) Delete(key string) error {
	if err := h.check(key); err != nil {
		return err
	}
	delete(h.harness.Store, key)
	return nil
}

func (h host) check(key string) error {
	if !h.harness.wants.Store {
		return errors.New("the store is not granted: set Wants.Store")
	}
	if key == "" || len(key) > maxKey {
		return fmt.Errorf("a key must be of 1 to %d bytes", maxKey)
	}
	return nil
}

func (h host) Log(message string) { h.harness.Logs = append(h.harness.Logs, message) }
