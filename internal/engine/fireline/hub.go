// Package fireline serves the responders' local network in Fireline's WebSocket
// protocol. It owns sockets, presence and de-duplication. What a client's message
// means is for dispatch to decide, and who the client is, for the console's guard.
// No client, however slow, may hold up the gateway or another client.
package fireline

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Hub is the local network: an engine.LAN to the gateway, and an http.Handler
// to its clients.
type Hub struct {
	// Reserved, if set, reports whether a name has a password or a token. A client
	// that has not signed in cannot have such a name. Set it before serving.
	Reserved func(name string) bool

	log      *slog.Logger
	gateway  *engine.Gateway
	attached chan struct{} // closed once gateway is set
	open     chan struct{} // closed once repeats can be told from new messages
	receipts chan hal.Receipt
	lifetime context.Context // ends with Run, and every socket with it
	end      context.CancelFunc

	// door keeps joins and leaves in one order here and in the gateway. It is
	// taken before the gateway's lock, and mu after.
	door sync.Mutex

	mu      sync.Mutex
	pulse   pulse
	sockets int
	rooms   map[string]*room
	named   map[string][]*socket // oldest first
	ledger  ledger
}

// New returns a hub to give to engine.Open, and then to Attach.
func New(log *slog.Logger) *Hub {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	h := &Hub{
		log:      log,
		attached: make(chan struct{}),
		open:     make(chan struct{}),
		receipts: make(chan hal.Receipt),
		pulse:    pulse{every: pingEvery, patience: pongPatience},
		rooms:    map[string]*room{},
		named:    map[string][]*socket{},
		ledger:   newLedger(),
	}
	h.lifetime, h.end = context.WithCancel(context.Background())
	return h
}

// Attach binds the hub to its gateway, once. Clients are let in when the gateway
// runs and the hub has read from its log which messages it has had already.
func (h *Hub) Attach(g *engine.Gateway) {
	h.gateway = g
	close(h.attached)
}

// Sockets is how many connections are open.
func (h *Hub) Sockets() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.sockets
}

// ServeHTTP upgrades a request to a WebSocket, and serves it until it ends. The
// request's credentials and Origin must have been checked already.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := h.reserveSocket(r.Context()); err != nil {
		api.Fail(w, err)
		return
	}
	defer h.releaseSocket()

	wire := &wire{}
	conn, err := websocket.Accept(wiring{w, wire}, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return // Accept has answered
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(maxFrame)
	h.serve(newSocket(h.lifetime, conn, wire, api.Caller(r).Name))
}

func (h *Hub) reserveSocket(ctx context.Context) error {
	select {
	case <-h.open:
	case <-h.lifetime.Done():
	case <-ctx.Done():
		return ctx.Err()
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.lifetime.Err() != nil:
		return engine.ErrStopped
	case h.sockets >= maxSockets:
		return api.Errorf(http.StatusServiceUnavailable, "the local network has its limit of %d connections: try again when one has ended", maxSockets)
	}
	h.sockets++
	return nil
}

func (h *Hub) releaseSocket() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.sockets--
}

// serve reads a socket's frames, one at a time, until it ends.
func (h *Hub) serve(s *socket) {
	go s.write(h.confirm)
	go h.keepAlive(s)
	defer h.leave(s)
	for {
		_, data, err := s.conn.Read(s.ctx)
		if err == nil {
			err = h.receive(s, data)
		}
		if err != nil {
			s.drop(err)
			h.log.Debug("a local network connection ended", "client", s.name, "cause", context.Cause(s.ctx))
			return
		}
	}
}

// receive acts on one frame. An error ends the socket.
func (h *Hub) receive(s *socket, data []byte) error {
	req, err := parse(data)
	switch {
	case !s.allow(req.Type, time.Now()):
		s.refuse(req.MsgID, errTooFast)
	case err != nil:
		s.refuse("", err)
	case req.Type == typeHello:
		return h.hello(s, req)
	case s.room == "":
		s.refuse(req.MsgID, errNoHello)
	case req.MsgID == "":
		s.refuse("", errNoMsgID)
	default:
		return h.submit(s, req)
	}
	return nil
}

// submit gives a message to the gateway, unless it is a repeat or a bad one. A
// bad one is acknowledged too, or its sender would retry it for ever.
func (h *Hub) submit(s *socket, req request) error {
	in, fault := req.input(s.room, s.name)
	h.mu.Lock()
	isNew := h.ledger.enter(s, req, fault == nil, time.Now())
	h.mu.Unlock()
	switch {
	case !isNew:
		return nil
	case fault != nil:
		s.refuse(req.MsgID, fault)
		return nil
	}
	return h.gateway.Submit(in)
}
