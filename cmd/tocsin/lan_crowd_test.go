package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

// A crowd is many phones on a station's local network.
type crowd struct {
	s      *station
	phones []*phone
	url    atomic.Pointer[string]

	walking atomic.Bool // whether they send positions
	joined  atomic.Int64
	acked   atomic.Int64
	maydays chan time.Time // when each phone had each mayday of the crowd's own
}

// A phone keeps each message until it is acknowledged, and reconnects for ever.
type phone struct {
	crowd      *crowd
	room, name string

	mu      sync.Mutex
	conn    *websocket.Conn // nil unless it has joined
	sent    int
	outbox  map[string][]byte
	lastAck []byte // sent again on reconnecting, as if its acknowledgement had been lost
	acked   map[string]bool
	echoes  map[string]int
}

func roomOf(n int) string {
	if n == 0 {
		return "DISPATCH" // where calls by radio show
	}
	return fmt.Sprint("SECTOR-", n)
}

// gather starts the gateway, and returns once every phone has joined.
func (s *station) gather(phones, rooms int, every time.Duration) *crowd {
	c := &crowd{s: s, maydays: make(chan time.Time, phones)}
	for i := range phones {
		c.phones = append(c.phones, &phone{
			crowd: c, room: roomOf(i % rooms), name: fmt.Sprint("R-", i),
			outbox: map[string][]byte{}, acked: map[string]bool{}, echoes: map[string]int{},
		})
	}
	c.startGateway()
	for _, p := range c.phones {
		go p.stayConnected(s.t.Context())
		go p.walk(s.t.Context(), every)
	}
	c.awaitJoined(phones)
	return c
}

func (c *crowd) startGateway() {
	url := c.s.startOpenLAN()
	c.url.Store(&url)
}

func (c *crowd) awaitJoined(n int) {
	c.s.await(fmt.Sprint(n, " phones to be connected"), func() bool { return c.joined.Load() == int64(n) })
}

// addDeafPhone joins the first room and never reads.
func (c *crowd) addDeafPhone() (hangUp func() error) {
	conn, err := c.dial(c.s.context(), roomOf(0), "deaf")
	c.s.must(err)
	c.s.t.Cleanup(func() { _ = conn.CloseNow() })
	return conn.CloseNow
}

func (c *crowd) dial(ctx context.Context, room, name string) (*websocket.Conn, error) {
	conn, _, err := websocket.Dial(ctx, *c.url.Load(), nil) //nolint:bodyclose // Dial has closed it
	if err != nil {
		return nil, err
	}
	hello := fmt.Appendf(nil, `{"type":"CLIENT_HELLO","incidentId":%q,"responderId":%q}`, room, name)
	return conn, conn.Write(ctx, websocket.MessageText, hello)
}

// settle stops the walking, and waits until every message has been acknowledged.
func (c *crowd) settle() {
	c.walking.Store(false)
	for _, p := range c.phones {
		c.s.await(p.name+"'s outbox to drain", func() bool {
			p.mu.Lock()
			defer p.mu.Unlock()
			return len(p.outbox) == 0
		})
	}
}

func (p *phone) walk(ctx context.Context, every time.Duration) {
	time.Sleep(rand.N(every))
	for ticks := time.Tick(every); ctx.Err() == nil; <-ticks {
		if p.crowd.walking.Load() {
			p.send(fmt.Sprintf(`"type":"LOCATION_UPDATE","lat":%.6f,"lng":%.6f,"accuracy":8`, 40.28+rand.Float64()/100, -74.72+rand.Float64()/100))
		}
	}
}

func (p *phone) send(fields string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sent++
	id := fmt.Sprint(p.name, "/", p.sent)
	p.outbox[id] = fmt.Appendf(nil, `{"msgId":%q,%s}`, id, fields)
	p.write(p.outbox[id])
}

func (p *phone) write(frame []byte) {
	if p.conn != nil && frame != nil {
		_ = p.conn.Write(context.Background(), websocket.MessageText, frame) // it is still in the outbox
	}
}

func (p *phone) stayConnected(ctx context.Context) {
	for ; ctx.Err() == nil; time.Sleep(200*time.Millisecond + rand.N(800*time.Millisecond)) {
		if conn, err := p.crowd.dial(ctx, p.room, p.name); err == nil {
			p.listen(ctx, conn)
		}
	}
}

// listen decodes only what concerns this phone, since the whole crowd shares the
// gateway's processors.
func (p *phone) listen(ctx context.Context, conn *websocket.Conn) {
	defer p.use(nil)
	defer func() { _ = conn.CloseNow() }()
	defer context.AfterFunc(ctx, func() { _ = conn.CloseNow() })()
	mine := []byte(`"msgId":"` + p.name + "/")
	var frame bytes.Buffer
	for {
		frame.Reset()
		_, reader, err := conn.Reader(context.Background())
		if err == nil {
			_, err = frame.ReadFrom(reader)
		}
		if err != nil {
			return
		}
		data := frame.Bytes()
		if bytes.HasPrefix(data, []byte(`{"type":"SOS_RAISE","msgId":"R-`)) {
			p.crowd.maydays <- time.Now()
		}
		if bytes.HasPrefix(data, []byte(`{"type":"INCIDENT_SNAPSHOT"`)) {
			p.use(conn)
		} else if bytes.Contains(data, mine) {
			p.note(data)
		}
	}
}

func (p *phone) use(conn *websocket.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if conn != nil {
		p.crowd.joined.Add(1)
	} else if p.conn != nil {
		p.crowd.joined.Add(-1)
	}
	p.conn = conn
	p.write(p.lastAck)
	for _, frame := range p.outbox {
		p.write(frame)
	}
}

func (p *phone) note(data []byte) {
	var m struct{ Type, MsgID string }
	_ = json.Unmarshal(data, &m) // what cannot be read is never acknowledged, which fails the test
	p.mu.Lock()
	defer p.mu.Unlock()
	if m.Type != "ACK_MSG" {
		p.echoes[m.MsgID]++
	} else if !p.acked[m.MsgID] {
		p.acked[m.MsgID], p.lastAck = true, p.outbox[m.MsgID]
		delete(p.outbox, m.MsgID)
		p.crowd.acked.Add(1)
	}
}
