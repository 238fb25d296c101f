package console_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// greeter tells a client its name, and stays on until it goes.
func greeter(w http.ResponseWriter, r *http.Request) {
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return
	}
	defer conn.CloseNow() //nolint:errcheck // the test is over
	if conn.Write(r.Context(), websocket.MessageText, []byte("hello "+api.Caller(r).Name)) == nil {
		_, _, _ = conn.Read(context.Background())
	}
}

func serveLAN(t *testing.T, book *access.Book, open bool) string {
	server := httptest.NewServer(console.Network(console.Config{Book: book, LAN: http.HandlerFunc(greeter), OpenLAN: open}))
	t.Cleanup(server.Close)
	return server.URL
}

// dial returns the greeting, or the status of the refusal.
func dial(t *testing.T, url string, header http.Header) (*websocket.Conn, string) {
	conn, response, err := websocket.Dial(t.Context(), url, &websocket.DialOptions{HTTPHeader: header}) //nolint:bodyclose // Dial closes it
	if err != nil {
		return nil, response.Status[:3]
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	_, greeting, err := conn.Read(t.Context())
	return conn, string(must(greeting, err))
}

func TestWhoMayJoinTheLocalNetwork(t *testing.T) {
	g := newGate(t)
	closed, open := serveLAN(t, g.Book, false), serveLAN(t, g.Book, true)
	token, foreign := g.Token(access.Responder), []string{"http://other.example"}
	cookie := []string{g.signIn()[len("Cookie: "):]}
	for name, c := range map[string]struct {
		url    string
		header http.Header
		want   string
	}{
		"a bearer":               {closed, http.Header{"Authorization": {"Bearer " + token}}, "hello responder"},
		"a token in the address": {closed + "?token=" + token, http.Header{"Origin": foreign}, "hello responder"},
		"the console's page":     {closed, http.Header{"Cookie": cookie, "Origin": {closed}}, "hello chief"},
		"another site's page":    {closed, http.Header{"Cookie": cookie, "Origin": foreign}, "403"},
		"a viewer":               {closed + "?token=" + g.Token(access.Viewer), nil, "403"},
		"nobody":                 {closed, nil, "401"},
		"open: nobody":           {open, nil, "hello "},
		"open: a token":          {open + "?token=" + token, nil, "hello responder"},
		"open: a wrong token":    {open + "?token=guess", nil, "401"},
		"open: another site":     {open, http.Header{"Origin": foreign}, "403"},
		"open: the API":          {open + "/api/v1/status", nil, "401"},
	} {
		if _, got := dial(t, c.url, c.header); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestRevokingATokenEndsItsWebSocket(t *testing.T) {
	t.Parallel()
	g := newGate(t)
	conn, _ := dial(t, serveLAN(t, g.Book, false)+"?token="+g.Token(access.Responder), nil)
	must(g.Book.RevokeTokens("responder"))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, _, err := conn.Read(ctx); err == nil || ctx.Err() != nil {
		t.Errorf("the connection stayed open: %v", err)
	}
}
