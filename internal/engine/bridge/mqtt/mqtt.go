// Package mqtt speaks the MQTT topics of SIMS, in the JSON of its backend.
// Incidents, nodes and status go out, and calls come in.
package mqtt

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// The topics under the prefix. In and out are as the backend sees them.
const (
	topicIncidents = "/incidents/in"
	topicCalls     = "/incidents/out"
	topicStatus    = "/status"
	topicNodes     = "/nodes"
)

type carrier struct {
	port     bridge.Port
	settings policy.MQTT
	client   *broker.Client
	session  *bridge.Session
	backend  *backend // nil without a fallback
}

// Open makes the carrier of a bridge "mqtt" block.
func Open(port bridge.Port) (bridge.Carrier, error) {
	settings, _ := port.Block.Settings.(policy.MQTT)
	will, err := json.Marshal(presence{DeviceID: port.Gateway, Town: port.Town.Name})
	if err != nil {
		return nil, err
	}
	var config broker.Config
	if port.Block.Sends(feed.Statuses) {
		config.Will = &broker.Message{Topic: settings.Prefix + topicStatus, Payload: will}
	}
	if settings.TakeCalls {
		config.Topics = []string{settings.Prefix + topicCalls}
	}
	c := &carrier{port: port, settings: settings, client: broker.ForLink(port, settings.Broker, config), session: bridge.NewSession(port)}
	if settings.Fallback != "" {
		c.backend, err = openBackend(port, settings)
	}
	return c, err
}

func (c *carrier) Run(ctx context.Context) {
	c.session.Keep(ctx, func(ctx context.Context, up func()) error { return c.client.Run(ctx, up, c.take) })
}

func (c *carrier) Deliver(ctx context.Context, n bridge.Notice) error {
	topic, body := c.message(n.Notice)
	if body == nil {
		return nil
	}
	payload, err := json.Marshal(body)
	if err != nil {
		return bridge.Refuse(err)
	}
	publish := func(ctx context.Context) error {
		return c.session.Send(ctx, n, func() error {
			return c.client.Publish(ctx, broker.Message{Topic: c.settings.Prefix + topic, Payload: payload})
		})
	}
	if c.backend == nil || n.Change != feed.Opened { // the backend can only create, so the rest waits for the broker
		return publish(ctx)
	}
	firstHalf, cancel := context.WithTimeout(ctx, c.port.Block.Outbox.Timeout/2)
	defer cancel()
	if err = publish(firstHalf); err == nil {
		return nil
	}
	if httpErr := c.backend.create(ctx, c.incident(n.Notice)); httpErr != nil {
		// Not wrapped: what the backend refuses may still go to the broker.
		return fmt.Errorf("%w; and the fallback: %s", err, httpErr.Error())
	}
	return nil
}

// message has no body for a notice that is not published.
func (c *carrier) message(n feed.Notice) (topic string, body any) {
	now := c.port.Clock.Read().Wall
	switch {
	case n.Incident != nil && n.Incident.Origin != string(dispatch.ByRemote):
		return topicIncidents, c.incident(n)
	case n.Node != nil && now.Sub(n.Node.Heard) < aliveFor:
		return topicNodes, nodeOf(n)
	case n.Status != nil:
		return topicStatus, statusOf(n)
	}
	return "", nil
}
