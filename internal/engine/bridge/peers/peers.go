// Package peers carries messages between gateways over an MQTT broker, which it
// does not trust. It signs and addresses what goes out, and passes on only what
// is new and from a key that the policy names. It decides nothing, and may lose
// a message: dispatch repeats each until the other gateway acknowledges it.
package peers

import (
	"context"
	"crypto/ed25519"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

type carrier struct {
	port     bridge.Port
	settings policy.PeerLink
	self     policy.PeerKey
	client   *broker.Client
	keeper   *bridge.Session
	publish  func(context.Context, broker.Message) error

	// mu is held while an envelope is published, so that they leave in order.
	mu       sync.Mutex
	sessions map[policy.PeerKey]*session

	refusals   *rate.Limiter
	unrecorded int
}

// Open makes the carrier of a bridge "peers" block.
func Open(port bridge.Port) (bridge.Carrier, error) { return open(port) }

func open(port bridge.Port) (*carrier, error) {
	if port.Key == nil {
		return nil, errors.New("the gateway's key cannot be read, so nothing can be signed: run `tocsin peers key` to see why")
	}
	settings, _ := port.Block.Settings.(policy.PeerLink)
	c := &carrier{
		port: port, settings: settings, self: policy.PeerKey(port.Key[ed25519.SeedSize:]), keeper: bridge.NewSession(port),
		refusals: rate.NewLimiter(rate.Every(time.Hour/time.Duration(settings.RefusalsPerHour)), settings.RefusalsPerHour/3),
	}
	for label, key := range settings.Keys {
		if key == c.self {
			return nil, fmt.Errorf("peer %q has this gateway's own key: give it the one that `tocsin peers key` prints there", label)
		}
	}
	c.client = broker.ForLink(port, settings.Broker, broker.Config{Topics: []string{c.topic(c.self)}, MaxBytes: maxBytes})
	c.publish = c.client.Publish
	c.forget()
	return c, nil
}

// Derive makes a notice of each message that a step has for a peer.
func Derive(step bridge.Step) (notices []bridge.Notice) {
	for _, record := range step.Records {
		sent, ok := record.(event.PeerSent)
		if !ok {
			continue
		}
		n := bridge.Notice{Urgency: bridge.Important, Replaceable: true}
		if n.Subject = sent.To + " " + sent.Subject; sent.Message.Incident != nil || sent.Message.Again {
			n.Urgency = bridge.Urgent
		}
		n.Payload, _ = json.Marshal(sent) // nothing in it can fail
		notices = append(notices, n)
	}
	return notices
}

// topic is a gateway's own, which all its peers write to.
func (c *carrier) topic(key policy.PeerKey) string {
	return c.settings.Prefix + "/" + hex.EncodeToString(key[:8])
}

func (c *carrier) Run(ctx context.Context) {
	c.keeper.Keep(ctx, func(ctx context.Context, up func()) error {
		defer c.forget()
		connected := func() {
			c.greetAll(ctx)
			up()
		}
		return c.client.Run(ctx, connected, c.take)
	})
}

// forget ends every session, so that both ends start afresh after a break.
func (c *carrier) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sessions = map[policy.PeerKey]*session{}
	for label, key := range c.settings.Keys {
		c.sessions[key] = newSession(label, key)
	}
}

func (c *carrier) greetAll(ctx context.Context) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.sessions {
		if c.send(ctx, s.envelope()) != nil {
			return // the connection is lost, and the next one greets again
		}
	}
}

func (c *carrier) Deliver(ctx context.Context, n bridge.Notice) error {
	var sent struct {
		To      string          `json:"peer"`
		Message json.RawMessage `json:"sent"`
	}
	if err := json.Unmarshal(n.Payload, &sent); err != nil {
		return bridge.Refuse(err)
	}
	return c.keeper.Send(ctx, n, func() error { return c.tell(ctx, sent.To, sent.Message) })
}

// tell greets a peer that has not been met, in place of the message. It could
// not believe that yet, and is sent everything again when it answers.
func (c *carrier) tell(ctx context.Context, label string, message json.RawMessage) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.sessions[c.settings.Keys[label]]
	if s == nil {
		return nil // it is a peer no longer
	}
	e := s.envelope()
	if s.theirRun != "" {
		e.Message = message
	} else if !s.greetings.AllowN(c.now(), 1) {
		return nil
	}
	return c.send(ctx, e)
}

func (c *carrier) send(ctx context.Context, e envelope) error {
	e.From = c.self[:]
	sealed, err := seal(c.port.Key, e)
	if err == nil && len(sealed) > maxBytes {
		err = fmt.Errorf("a message of %d bytes is more than a peer takes", len(sealed))
	}
	if err != nil {
		return bridge.Refuse(err)
	}
	return c.publish(ctx, broker.Message{Topic: c.topic(policy.PeerKey(e.To)), Payload: sealed})
}

// now never jumps.
func (c *carrier) now() time.Time { return time.Unix(0, 0).Add(c.port.Clock.Read().Uptime) }
