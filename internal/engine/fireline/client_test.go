package fireline_test

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

// patience bounds a wait that should be short; nothing is timed by it.
const patience = time.Minute

// A network is a hub in open mode, on a running gateway behind the real guard.
type network struct {
	*consoletest.Rig
	t   *testing.T
	hub *fireline.Hub
}

func start(t *testing.T) *network {
	hub := fireline.New(nil)
	return startWith(t, hub, consoletest.Options{LAN: hub, OpenLAN: true})
}

func startWith(t *testing.T, hub *fireline.Hub, options consoletest.Options) *network {
	t.Parallel()
	options.Routes = func(rig *consoletest.Rig) []api.Route {
		hub.Attach(rig.Gateway)
		return nil
	}
	return &network{consoletest.Start(t, options), t, hub}
}

func (n *network) dial() *client { return dial(n.t, n.URL, nil) }

func (n *network) join(room, name string) *client {
	c := n.dial()
	c.join(room, name)
	return c
}

// pair is A and B in room I1, with nothing left to read.
func (n *network) pair() (a, b *client) {
	a, b = n.join("I1", "A"), n.join("I1", "B")
	a.expect(`{"type":"PRESENCE_JOIN","incidentId":"I1","responderId":"B"}`)
	return a, b
}

// A client reads only when it is told to, so it answers no ping in between.
type client struct {
	t        *testing.T
	conn     *websocket.Conn
	snapshot message
}

type message = map[string]any

func dial(t *testing.T, url string, options *websocket.DialOptions) *client {
	t.Helper()
	conn, _, err := websocket.Dial(t.Context(), url, options) //nolint:bodyclose // Dial has closed it
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	return &client{t: t, conn: conn}
}

func (c *client) hello(room, name string) {
	c.t.Helper()
	c.sendf(`{"type":"CLIENT_HELLO","incidentId":%q,"responderId":%q}`, room, name)
}

func (c *client) join(room, name string) {
	c.t.Helper()
	c.hello(room, name)
	c.expect(fmt.Sprintf(`{"type":"ACK","message":"Joined incident","incidentId":%q}`, room))
	c.expect(fmt.Sprintf(`{"type":"PRESENCE_JOIN","incidentId":%q,"responderId":%q}`, room, name))
	c.snapshot = c.next()
}

func (c *client) send(frame string) {
	c.t.Helper()
	if err := c.conn.Write(c.t.Context(), websocket.MessageText, []byte(frame)); err != nil {
		c.t.Fatal(err)
	}
}

func (c *client) sendf(format string, args ...any) {
	c.t.Helper()
	c.send(fmt.Sprintf(format, args...))
}

// deliver sends a message and reads up to its broadcast.
func (c *client) deliver(frame string) {
	c.t.Helper()
	c.send(frame)
	id := decode(c.t, frame)["msgId"]
	for m := c.next(); m["msgId"] != id || m["type"] == "ACK_MSG"; {
		m = c.next()
	}
}

func (c *client) read() (message, error) {
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	_, data, err := c.conn.Read(ctx)
	if err != nil {
		return nil, err
	}
	return decode(c.t, string(data)), nil
}

func (c *client) next() message {
	c.t.Helper()
	m, err := c.read()
	if err != nil {
		c.t.Fatal(err)
	}
	return m
}

// until reads up to a message of a type that has a text somewhere in it.
func (c *client) until(messageType, text string) message {
	c.t.Helper()
	for {
		if m := c.next(); m["type"] == messageType && strings.Contains(fmt.Sprint(m), text) {
			return m
		}
	}
}

// expect reads messages that are exactly these, but for their times.
func (c *client) expect(frames ...string) {
	c.t.Helper()
	for _, want := range frames {
		same(c.t, c.next(), want)
	}
}

// expectNothing shows that nothing was on its way, by the next thing being its own echo.
func (c *client) expectNothing() {
	c.t.Helper()
	id := fmt.Sprint("probe ", time.Now().UnixNano())
	c.sendf(`{"type":"CHAT_SEND","msgId":%q,"text":"probe"}`, id)
	c.expect(ack(id))
	if m := c.next(); m["msgId"] != id {
		c.t.Fatalf("got %v", m)
	}
}

func (c *client) expectEnd() error {
	c.t.Helper()
	for {
		if _, err := c.read(); err != nil {
			if strings.Contains(err.Error(), context.DeadlineExceeded.Error()) {
				c.t.Fatal("the socket stayed open")
			}
			return err
		}
	}
}

func (c *client) close() { _ = c.conn.CloseNow() }

func ack(msgID string) string { return fmt.Sprintf(`{"type":"ACK_MSG","msgId":%q}`, msgID) }

func decode(t *testing.T, frame string) (m message) {
	t.Helper()
	if err := json.Unmarshal([]byte(frame), &m); err != nil {
		t.Fatalf("%s: %v", frame, err)
	}
	return m
}

// same compares a message with JSON that leaves out each "at", which it must have,
// and the msgId if the gateway made it up.
func same(t *testing.T, got message, want string) {
	t.Helper()
	timed := []any{got}
	for _, key := range []string{"locations", "sos"} {
		entries, _ := got[key].(message)
		for _, entry := range entries {
			timed = append(timed, entry)
		}
	}
	for _, m := range timed {
		if age(m.(message)).Abs() > time.Hour {
			t.Fatalf("%v has no time in Unix milliseconds", m)
		}
		delete(m.(message), "at")
	}
	if id, _ := got["msgId"].(string); strings.HasPrefix(id, "gateway-") {
		delete(got, "msgId")
	}
	if !reflect.DeepEqual(got, decode(t, want)) {
		t.Fatalf("got  %v\nwant %v", got, decode(t, want))
	}
}

func age(m message) time.Duration {
	at, _ := m["at"].(float64)
	return time.Since(time.UnixMilli(int64(at)))
}
