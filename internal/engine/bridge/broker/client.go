// Package broker is a link's connection to an MQTT broker: QoS 1 both ways, a
// session that outlives the connection, and no acknowledgement before the
// receiver has saved a message. It does not queue or retry; its caller does.
package broker

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"time"
)

const (
	atLeastOnce     = 1
	keepAlive       = time.Minute
	defaultMaxBytes = 64 << 10
	// answerTimeout is how long a broker has to answer any one packet.
	answerTimeout = 15 * time.Second
)

// Config says how to reach a broker.
type Config struct {
	URL      string // mqtt://HOST:PORT or mqtts://HOST:PORT
	ClientID string // names the session, so it must be the same on each start and no one else's
	Username string
	Password string
	TLS      *tls.Config // for mqtts; nil trusts the system's authorities
	Topics   []string    // filters to subscribe to
	Will     *Message    // published when the connection ends, however it ends
	MaxBytes int         // of a payload that comes in
}

// A Message is one publication.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool
	Oversize bool // it came with more than MaxBytes, and Payload is only its start
}

// A Handler takes what comes in, one message at a time. It returns nil once the
// message is saved, or refused for good. An error ends the connection, and the
// broker sends the message again on the next.
type Handler func(context.Context, Message) error

// A Client publishes through whichever connection Run holds.
type Client struct {
	config Config
	unlock func(*Config) error // adds the credentials

	mu      sync.Mutex
	current *connection
	down    error // why current is nil
}

// errNotConnected is what Publish returns before Run's first try has ended.
var errNotConnected = errors.New("not yet connected to the broker")

// New returns a client that is not connected.
func New(config Config) *Client {
	config.MaxBytes = cmp.Or(config.MaxBytes, defaultMaxBytes)
	return &Client{config: config, unlock: func(*Config) error { return nil }, down: errNotConnected}
}

// Run connects, subscribes, calls connected if it is not nil, and hands messages
// to handle until the connection or the context ends. It returns the reason.
func (c *Client) Run(ctx context.Context, connected func(), handle Handler) (err error) {
	defer func() { c.set(nil, err) }()
	config := c.config
	if err := c.unlock(&config); err != nil {
		return err
	}
	conn, err := connect(ctx, config)
	if err != nil {
		return fmt.Errorf("cannot connect to the broker: %w", err)
	}
	defer conn.close()

	// A session's backlog comes before the answer to a subscription.
	var serving sync.WaitGroup
	defer serving.Wait()
	c.set(conn, nil)
	serving.Go(func() { conn.serve(ctx, handle) })
	if err := conn.subscribe(ctx); err != nil {
		conn.end(err)
		return err
	}
	if connected != nil {
		connected()
	}
	serving.Wait()
	return context.Cause(conn.life)
}

// Publish returns once the broker has acknowledged the message. That shows that
// the broker had it, not that it is on the broker's disk or with any subscriber.
func (c *Client) Publish(ctx context.Context, m Message) error {
	c.mu.Lock()
	conn, down := c.current, c.down
	c.mu.Unlock()
	if conn == nil {
		return down
	}
	return conn.publish(ctx, m)
}

func (c *Client) set(conn *connection, down error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.current, c.down = conn, down
}
