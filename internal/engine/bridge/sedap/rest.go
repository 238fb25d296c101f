package sedap

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

type rest struct {
	port    bridge.Port
	picture *picture
	url     string
	client  *http.Client
	failed  bool // the last post did
}

type envelope struct {
	Messages []message `json:"messages"`
}

type message struct {
	Line string `json:"message"`
}

func openREST(port bridge.Port, settings policy.SEDAP, p *picture) (bridge.Carrier, error) {
	address, err := url.Parse(settings.URL)
	if err != nil {
		return nil, err
	}
	if strings.Trim(address.Path, "/") == "" {
		address.Path = "/SEDAPEXPRESS"
	}
	client, err := bridge.HTTPClient(port, settings.CAFile)
	return &rest{port: port, picture: p, url: address.String(), client: client}, err
}

func (c *rest) Deliver(ctx context.Context, n bridge.Notice) error {
	var body envelope
	for _, line := range c.picture.lines(n.Notice, c.port.Clock.Read().Wall) {
		body.Messages = append(body.Messages, message{line})
	}
	if body.Messages == nil {
		return nil
	}
	if err := c.post(ctx, body); err != nil {
		c.picture.forget()
		c.failed = true
		return err
	}
	if c.failed { // the peer may have restarted with an empty map
		c.failed = false
		c.port.Refresh()
	}
	return nil
}

func (c *rest) post(ctx context.Context, body envelope) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url, bytes.NewReader(data))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	reply, err := bridge.Do(c.client, request)
	if err != nil || len(reply) == 0 {
		return err
	}
	var answer struct{ Success json.RawMessage } // a string by the specification, but a boolean will do
	if json.Unmarshal(reply, &answer) != nil || !strings.EqualFold(strings.Trim(string(answer.Success), `"`), "true") {
		return errors.New(`the answer was not {"success":"true"}; check the url and the version`)
	}
	return nil
}
