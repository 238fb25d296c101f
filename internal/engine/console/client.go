package console

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// Connect reaches a folder's gateway: through its socket while it runs, and
// through its store while it does not. Only a writable one takes Apply or Note.
func Connect(ctx context.Context, folder engine.Folder, writable bool) (Gateway, error) {
	// A gateway that is starting or stopping has the store but not the socket.
	deadline := time.Now().Add(5 * time.Second)
	for {
		if Running(ctx, folder) {
			return newClient(folder), nil
		}
		g, err := engine.Inspect(folder, writable)
		if err == nil {
			return g, nil
		}
		if !errors.Is(err, store.ErrLocked) || time.Now().After(deadline) || ctx.Err() != nil {
			return nil, err
		}
	}
}

// Running reports whether a gateway answers on a folder's socket.
func Running(ctx context.Context, folder engine.Folder) bool {
	conn, err := dialSocket(ctx, folder.Socket())
	if err == nil {
		conn.Close()
	}
	return err == nil
}

// A client is a Gateway at the other end of a socket.
type client struct {
	http *http.Client
}

func newClient(folder engine.Folder) client {
	return client{&http.Client{Transport: &http.Transport{
		DialContext:           func(ctx context.Context, _, _ string) (net.Conn, error) { return dialSocket(ctx, folder.Socket()) },
		ResponseHeaderTimeout: 10 * time.Minute, // a Pi may have plugins to build and compile
	}}}
}

func (c client) Status(ctx context.Context) (status report.Status, err error) {
	err = c.call(ctx, http.MethodGet, "status", nil, &status)
	return status, err
}

func (c client) Incidents(ctx context.Context, all bool) (incidents []report.Incident, err error) {
	err = c.call(ctx, http.MethodGet, fmt.Sprintf("incidents?all=%t", all), nil, &incidents)
	return incidents, err
}

func (c client) Nodes(ctx context.Context) (nodes []report.Node, err error) {
	err = c.call(ctx, http.MethodGet, "nodes", nil, &nodes)
	return nodes, err
}

func (c client) Peers(ctx context.Context) (peers report.Peers, err error) {
	err = c.call(ctx, http.MethodGet, "peers", nil, &peers)
	return peers, err
}

func (c client) History(ctx context.Context) (history []report.Applied, err error) {
	err = c.call(ctx, http.MethodGet, "policy/history", nil, &history)
	return history, err
}

func (c client) Revision(ctx context.Context, prefix string) (rev policy.Revision, err error) {
	err = c.call(ctx, http.MethodGet, "policy/revisions/"+url.PathEscape(prefix), nil, &rev)
	return rev, err
}

func (c client) Apply(ctx context.Context, change engine.Change) error {
	return c.call(ctx, http.MethodPost, "policy", change, &struct{}{})
}

func (c client) Note(ctx context.Context, note engine.Note) error {
	return c.call(ctx, http.MethodPost, "notes", note, &struct{}{})
}

func (c client) PurgeMedia(ctx context.Context, purge engine.Purge) (done engine.Purged, err error) {
	err = c.call(ctx, http.MethodPost, "media/purge", purge, &done)
	return done, err
}

func (c client) Alerts(ctx context.Context) (alerts []report.Alert, err error) {
	err = c.call(ctx, http.MethodGet, "cap/alerts", nil, &alerts)
	return alerts, err
}

func (c client) TakeAlert(ctx context.Context, in event.Alert) (taken event.AlertTaken, err error) {
	err = c.call(ctx, http.MethodPost, "cap/alerts", in, &taken)
	return taken, err
}

func (c client) Drills(ctx context.Context) (drills report.Drills, err error) {
	err = c.call(ctx, http.MethodGet, "drills", nil, &drills)
	return drills, err
}

func (c client) RollCall(ctx context.Context) (roll report.RollCall, err error) {
	err = c.call(ctx, http.MethodGet, "rollcall", nil, &roll)
	return roll, err
}

func (c client) OrderDrill(ctx context.Context, o event.Order) (done event.Ordered, err error) {
	err = c.call(ctx, http.MethodPost, "drills", o, &done)
	return done, err
}

func (c client) Export(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "audit", w)
}

func (c client) Close() error {
	c.http.CloseIdleConnections()
	return nil
}

func (c client) call(ctx context.Context, method, route string, in, out any) error {
	return c.do(ctx, method, route, in, func(response *http.Response) error {
		return json.NewDecoder(response.Body).Decode(out)
	})
}

func (c client) do(ctx context.Context, method, route string, in any, read func(*http.Response) error) error {
	var body bytes.Buffer
	if in != nil {
		if err := json.NewEncoder(&body).Encode(in); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://gateway/api/v1/"+route, &body)
	if err != nil {
		return err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return fmt.Errorf("asking the running gateway: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusOK {
		return read(response)
	}
	var f api.Failure
	if json.NewDecoder(response.Body).Decode(&f) != nil {
		return fmt.Errorf("the running gateway answered %s: it may be an older release that needs a restart", response.Status)
	}
	return errors.New(f.Message)
}

// ReadLog streams a gateway's log. Closing it stops the export.
func ReadLog(ctx context.Context, g Gateway) io.ReadCloser {
	r, w := io.Pipe()
	go func() { w.CloseWithError(g.Export(ctx, w)) }()
	return r
}
