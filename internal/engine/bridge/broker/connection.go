package broker

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const (
	mqtt311 = 4
	refused = 0x80 // in the answer to a subscription
	// backlog is how many messages may wait for the handler before reading stops.
	// It is above brokers' limits on those in flight, so answers still get through.
	backlog = 256
	// farewell is how long a stopping gateway waits for the broker.
	farewell = time.Second
)

// A connection is one paho client, which is never connected twice.
type connection struct {
	config Config
	paho   paho.Client
	inbox  chan paho.Message
	life   context.Context // done when the connection is of no more use
	end    context.CancelCauseFunc
}

func connect(ctx context.Context, config Config) (*connection, error) {
	socket, err := dial(ctx, config)
	if err != nil {
		return nil, err
	}
	c := &connection{config: config, inbox: make(chan paho.Message, backlog)}
	c.life, c.end = context.WithCancelCause(context.WithoutCancel(ctx))
	c.paho = paho.NewClient(c.options(limit(socket, config.MaxBytes)))
	if err := c.await(ctx, c.paho.Connect()); err != nil {
		c.end(err)
		_ = socket.Close()
		return nil, err
	}
	return c, nil
}

func dial(ctx context.Context, config Config) (net.Conn, error) {
	address, err := url.Parse(config.URL)
	if err != nil {
		return nil, err
	}
	plain := &net.Dialer{Timeout: answerTimeout}
	switch address.Scheme {
	case "mqtt":
		return plain.DialContext(ctx, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "1883")))
	case "mqtts":
		secure := &tls.Dialer{NetDialer: plain, Config: config.TLS}
		return secure.DialContext(ctx, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "8883")))
	}
	return nil, errors.New("its address must begin with mqtt:// or mqtts://")
}

func (c *connection) options(socket net.Conn) *paho.ClientOptions {
	options := paho.NewClientOptions().
		AddBroker(c.config.URL).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return socket, nil }).
		SetProtocolVersion(mqtt311).
		SetClientID(c.config.ClientID).
		SetUsername(c.config.Username).
		SetPassword(c.config.Password).
		SetCleanSession(false).
		SetAutoReconnect(false).
		SetAutoAckDisabled(true).
		SetKeepAlive(keepAlive).
		SetWriteTimeout(answerTimeout).
		SetDefaultPublishHandler(c.receive).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(fmt.Errorf("lost the broker: %w", err)) })
	if will := c.config.Will; will != nil {
		options.SetBinaryWill(will.Topic, will.Payload, atLeastOnce, will.Retained)
	}
	return options
}

func (c *connection) subscribe(ctx context.Context) error {
	for _, topic := range c.config.Topics {
		token := c.paho.Subscribe(topic, atLeastOnce, nil)
		if err := c.await(ctx, token); err != nil {
			return fmt.Errorf("cannot subscribe to %s: %w", topic, err)
		}
		if answer, ok := token.(*paho.SubscribeToken); ok && answer.Result()[topic] == refused {
			return fmt.Errorf("the broker refused a subscription to %s; check its access list", topic)
		}
	}
	return nil
}

func (c *connection) receive(_ paho.Client, m paho.Message) {
	select {
	case c.inbox <- m:
	case <-c.life.Done():
	}
}

// serve returns when the connection has ended.
func (c *connection) serve(ctx context.Context, handle Handler) {
	handling, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(c.life, cancel)()
	for c.life.Err() == nil {
		select {
		case m := <-c.inbox:
			if err := handle(handling, c.message(m)); err != nil {
				c.stop(ctx, err)
				return
			}
			m.Ack()
		case <-handling.Done():
			c.stop(ctx, handling.Err())
		}
	}
}

// stop ends the connection from our side. A broker drops the will of a client
// that says goodbye, so it is published here.
func (c *connection) stop(ctx context.Context, why error) {
	if will := c.config.Will; will != nil && c.life.Err() == nil {
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
		defer cancel()
		_ = c.publish(last, *will)
	}
	c.end(why)
}

func (c *connection) message(m paho.Message) Message {
	return Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), Oversize: len(m.Payload()) > c.config.MaxBytes}
}

func (c *connection) publish(ctx context.Context, m Message) error {
	return c.await(ctx, c.paho.Publish(m.Topic, atLeastOnce, m.Retained, m.Payload))
}

// await waits for the broker's answer. Silence ends the connection.
func (c *connection) await(ctx context.Context, token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return ctx.Err()
	case <-c.life.Done():
	case <-time.After(answerTimeout):
		c.end(fmt.Errorf("the broker did not answer in %v", answerTimeout))
	}
	return context.Cause(c.life)
}

func (c *connection) close() { c.paho.Disconnect(uint(farewell.Milliseconds())) }
