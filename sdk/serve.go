package sdk

import (
	"encoding/json"
	"fmt"
)

// A server answers a Request in JSON with a Response in JSON.
type server = func(h Host, request []byte) ([]byte, error)

// A guest is a Plugin of any config type.
type guest interface {
	Manifest() Manifest
	configure(config []byte) (server, error)
}

func (p Plugin[C]) configure(data []byte) (server, error) {
	config, err := decodeConfig(p.Defaults, data)
	if err != nil {
		return nil, err
	}
	if p.Check != nil {
		if err := p.Check(config); err != nil {
			return nil, err
		}
	}
	return func(h Host, request []byte) ([]byte, error) {
		return p.serve(h, config, request)
	}, nil
}

func (p Plugin[C]) serve(h Host, config C, request []byte) ([]byte, error) {
	var r Request
	if err := json.Unmarshal(request, &r); err != nil {
		return nil, fmt.Errorf("reading the request: %w", err)
	}
	handle := p.handler(r.Hook, r.Name)
	if handle == nil && r.Hook == HookCommand {
		return nil, fmt.Errorf("%s has no command %q", p.Name, r.Name)
	}
	if handle == nil {
		return nil, fmt.Errorf("%s has no %s hook", p.Name, r.Hook)
	}
	response, err := handle(h, config, r)
	if err != nil {
		return nil, err
	}
	return json.Marshal(response)
}
