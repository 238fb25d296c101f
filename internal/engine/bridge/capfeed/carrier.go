// Package capfeed is the link of type "cap". It polls a URL for alerts and posts
// incidents as CAP 1.2. It asks nothing of an origin that the policy does not name.
package capfeed

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

const (
	// userAgent is needed: the US weather service refuses a request without one.
	userAgent = "tocsin (https://github.com/tocsin-mesh/tocsin)"
	// maxCited is how many of an incident's Updates a message cites, besides its Alert.
	maxCited = 20
)

type carrier struct {
	port     bridge.Port
	settings policy.CAP
	client   *http.Client
	sent     map[string][]capxml.Reference // delivered, by subject
}

// Open reads the token too, so that a missing one shows before there is a call to send.
func Open(port bridge.Port) (bridge.Carrier, error) {
	c := &carrier{port: port, settings: port.Block.Settings.(policy.CAP), sent: map[string][]capxml.Reference{}}
	_, err := port.Secret(c.settings.Token)
	if err == nil {
		c.client, err = bridge.HTTPClient(port, c.settings.CAFile)
	}
	return c, err
}

func (c *carrier) Run(ctx context.Context) {
	defer c.client.CloseIdleConnections()
	if c.settings.Poll != "" {
		newPoller(c).run(ctx)
	}
	<-ctx.Done()
}

func (c *carrier) Deliver(ctx context.Context, n bridge.Notice) error {
	if n.Incident == nil || c.settings.URL == "" {
		return nil
	}
	message := outgoing(c.settings, n.Notice)
	message.References = c.references(n)
	body, err := message.XML()
	if err != nil {
		return bridge.Refuse(err)
	}
	if err := c.post(ctx, body); err != nil {
		return err
	}
	if n.Change == feed.Closed {
		delete(c.sent, n.Subject)
		return nil
	}
	sent := append(slices.Clone(message.References), message.Reference)
	c.sent[n.Subject] = slices.Delete(sent, 1, max(1, len(sent)-maxCited)) // the Alert stays
	return nil
}

// references are the messages that this run has delivered on an incident, and the
// last that opened or progressed it, which the outbox remembers across restarts.
func (c *carrier) references(n bridge.Notice) []capxml.Reference {
	if n.Change == feed.Opened {
		return nil
	}
	cited := slices.Clone(c.sent[n.Subject])
	known := slices.ContainsFunc(cited, func(r capxml.Reference) bool { return r.Identifier == n.Previous.ID })
	if !known && n.Previous.ID != "" {
		cited = append(cited, capxml.Reference{Identifier: n.Previous.ID, Sent: n.Previous.Time})
	}
	return cited
}

func outgoing(settings policy.CAP, n feed.Notice) capxml.Outgoing {
	return capxml.Outgoing{
		Reference: capxml.Reference{Identifier: n.ID, Sent: n.Time},
		Sender:    cmp.Or(settings.Sender, "tocsin-"+n.Gateway),
		Town:      n.Town, Restriction: settings.Restriction, Status: settings.Status, Incident: n.Incident,
	}
}

// Snapshot writes an incident for someone who asks for it. Its Alert is named
// after the incident, so that a later snapshot can cite it.
func Snapshot(settings policy.CAP, n feed.Notice) ([]byte, error) {
	message := outgoing(settings, n)
	first := capxml.Reference{Identifier: n.Incident.UID, Sent: n.Incident.Opened}
	if n.Change == feed.Opened {
		message.Reference = first
	} else {
		message.References = []capxml.Reference{first}
	}
	return message.XML()
}

func (c *carrier) post(ctx context.Context, body []byte) error {
	token, err := c.port.Secret(c.settings.Token)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.settings.URL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", capxml.MediaType)
	request.Header.Set("User-Agent", userAgent)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	_, err = bridge.Do(c.client, request)
	return err
}
