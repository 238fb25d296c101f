package brokertest

import (
	"context"
	"crypto/rand"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
)

// An Inbox is what a subscriber has received.
type Inbox struct {
	mu       sync.Mutex
	messages []broker.Message
	changed  chan struct{}
}

// Subscribe returns once a client with a lasting session has subscribed. It
// reconnects until the test ends.
func (m *Mosquitto) Subscribe(t testing.TB, topics ...string) *Inbox {
	t.Helper()
	in := &Inbox{changed: make(chan struct{}, 1)}
	_, stop := m.connect(t, topics, in.add)
	t.Cleanup(stop)
	return in
}

// Publish sends payloads in order from a client of its own.
func (m *Mosquitto) Publish(t testing.TB, topic string, payloads ...[]byte) {
	t.Helper()
	client, stop := m.connect(t, nil, nil)
	defer stop()
	for _, payload := range payloads {
		if err := client.Publish(t.Context(), broker.Message{Topic: topic, Payload: payload}); err != nil {
			t.Fatal(err)
		}
	}
}

func (m *Mosquitto) connect(t testing.TB, topics []string, handle broker.Handler) (client *broker.Client, stop func()) {
	t.Helper()
	config := m.client
	config.URL, config.ClientID, config.Topics, config.MaxBytes = m.URL(), "test-"+rand.Text(), topics, 1<<20
	client = broker.New(config)
	ctx, cancel := context.WithCancel(t.Context())
	ready := make(chan struct{})
	connected := sync.OnceFunc(func() { close(ready) })
	var running sync.WaitGroup
	running.Go(func() {
		for ctx.Err() == nil {
			_ = client.Run(ctx, connected, handle)
			time.Sleep(retry)
		}
	})
	select {
	case <-ready:
	case <-time.After(patience):
		t.Error("cannot connect to mosquitto")
	}
	return client, func() {
		cancel()
		running.Wait()
	}
}

func (in *Inbox) add(_ context.Context, m broker.Message) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.messages = append(in.messages, m)
	select {
	case in.changed <- struct{}{}:
	default:
	}
	return nil
}

// Messages is all that has come, in order.
func (in *Inbox) Messages() []broker.Message {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clip(in.messages)
}

// Await returns all that has come, once that is enough.
func (in *Inbox) Await(t testing.TB, enough func([]broker.Message) bool) []broker.Message {
	t.Helper()
	for giveUp := time.After(patience); ; {
		messages := in.Messages()
		if enough(messages) {
			return messages
		}
		select {
		case <-in.changed:
		case <-giveUp:
			t.Fatalf("still waiting after %d messages", len(messages))
		}
	}
}
