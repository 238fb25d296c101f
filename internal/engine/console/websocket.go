package console

import (
	"bufio"
	"context"
	"errors"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// recheckEvery is how long a WebSocket may outlive its credential.
const recheckEvery = 2 * time.Second

func isWebSocket(r *http.Request) bool {
	return r.Method == http.MethodGet && strings.EqualFold(r.Header.Get("Upgrade"), "websocket")
}

// serveLAN hands a WebSocket to the local network.
func (g *guard) serveLAN(w http.ResponseWriter, r *http.Request) {
	if g.LAN == nil {
		api.Fail(w, api.Errorf(http.StatusNotFound, "this gateway has no local network"))
		return
	}
	shown := g.credentialOf(r)
	// Some clients can be given nothing but an address.
	if token := r.URL.Query().Get("token"); token != "" && shown.token == "" {
		shown = credential{token: token}
	}
	who, err := g.admitToLAN(r, shown)
	if err != nil {
		refuse(w, err)
		return
	}
	ctx, cancel := context.WithCancel(api.WithCaller(r.Context(), who))
	defer cancel()
	if who != (access.Identity{}) {
		w = revocable{w, func(conn net.Conn) {
			if g.awaitRevocation(ctx, shown) {
				conn.Close()
				cancel()
			}
		}}
	}
	g.LAN.ServeHTTP(w, r.WithContext(ctx))
}

func (g *guard) admitToLAN(r *http.Request, shown credential) (access.Identity, error) {
	if shown.token == "" {
		if err := g.checkBrowser(r, false); err != nil {
			return access.Identity{}, err
		}
	}
	who, err := g.identify(shown)
	switch {
	case g.OpenLAN && errors.Is(err, errSignedOut):
		return access.Identity{}, nil
	case err != nil:
		return who, err
	default:
		return who, permit(who, access.Field)
	}
}

// awaitRevocation reports whether a credential was revoked before ctx ended. A
// book that cannot be read revokes nothing: a responder in the field stays on.
func (g *guard) awaitRevocation(ctx context.Context, shown credential) bool {
	ticker := time.NewTicker(recheckEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return false
		case <-ticker.C:
		}
		if _, err := g.identify(shown); err != nil && !errors.Is(err, errNoBook) {
			return true
		}
	}
}

// A revocable sets a watch on the connection that is taken from it.
type revocable struct {
	http.ResponseWriter
	watch func(net.Conn)
}

func (w revocable) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w revocable) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffered, err := http.NewResponseController(w.ResponseWriter).Hijack()
	if err == nil {
		go w.watch(conn)
	}
	return conn, buffered, err
}
