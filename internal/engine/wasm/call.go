package wasm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// The guest's clock stands still while the host works for it, so the amount of
// such work in one call has a bound of its own.
const (
	maxRequests  = 8
	maxStoreUses = 256
)

var errStarting = errors.New("HTTP and the store are for calls, not for start-up")

// A call is the state of one Request while the guest works on it.
type call struct {
	// waiting ends when the caller stops waiting. That fails the guest's HTTP
	// requests, but does not stop the guest, which has done nothing wrong.
	waiting context.Context
	send    sender

	requests, storeUses int
	exchanges           []event.Exchange
}

// A sender answers a request that has been checked, from the network or a record.
type sender func(context.Context, sdk.HTTPRequest) (sdk.HTTPResponse, error)

// serve makes one call. If it was a fault, the instance is broken afterwards.
func (in *instance) serve(waiting context.Context, request []byte, send sender) event.PluginResult {
	in.call = &call{waiting: waiting, send: send}
	var result event.PluginResult
	output, err := in.ask(in.callExport, request, in.limits.Time)
	if err == nil {
		if result.Response, err = parseResponse(output); err != nil {
			in.kill(err)
		}
	}
	if err != nil {
		result.Error = err.Error()
	}
	result.HTTP = in.call.exchanges
	in.call, in.inbox = nil, nil
	return result
}

// fetch answers an HTTPRequest in JSON with an HTTPResponse in JSON.
func (in *instance) fetch(message []byte) ([]byte, error) {
	c := in.call
	if c == nil {
		return nil, errStarting
	}
	if c.requests == maxRequests {
		return nil, fmt.Errorf("a call may make only %d HTTP requests", maxRequests)
	}
	c.requests++
	request, err := in.web.admit(message)
	if err != nil {
		return nil, err
	}

	in.clock.pause()
	defer in.clock.resume()
	response, err := c.send(c.waiting, request)
	exchange := event.Exchange{Method: request.Method, URL: request.URL, Status: response.Status, Body: response.Body}
	if err != nil {
		exchange.Error = err.Error()
	}
	c.exchanges = append(c.exchanges, exchange)
	if err != nil {
		return nil, err
	}
	return json.Marshal(response)
}

// useStore runs use if the guest may. A slow disk is not held against the guest.
func (in *instance) useStore(key []byte, use func(key string) error) error {
	switch {
	case in.call == nil:
		return errStarting
	case in.store.quota <= 0:
		return errors.New("the policy grants this plugin no store")
	case len(key) == 0 || len(key) > maxKeyBytes:
		return fmt.Errorf("a key must be of 1 to %d bytes", maxKeyBytes)
	case in.call.storeUses == maxStoreUses:
		return fmt.Errorf("a call may use the store only %d times", maxStoreUses)
	case in.broken() != nil:
		return errStopped
	}
	in.call.storeUses++
	in.clock.pause()
	defer in.clock.resume()
	return use(string(key))
}
