package kit

import (
	"context"
	"encoding/json"
	"io"
	"net"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

const (
	// maxMessage is several times the largest item of media, as JSON.
	maxMessage = 8 << 20
	// exchangeTime bounds one request and its reply, which are all that a connection carries.
	exchangeTime = 10 * time.Second
)

// serve lets other commands in. The socket's permissions are its only guard.
func (h *host) serve(ctx context.Context, path string) {
	listener, err := console.ListenSocket(path)
	if err != nil {
		h.options.Log.Error("other commands cannot reach the device while this one runs", "cause", err)
		return
	}
	h.workers.Go(func() {
		<-ctx.Done()
		listener.Close()
	})
	for ctx.Err() == nil {
		if conn, err := listener.Accept(); err == nil {
			h.workers.Go(func() { h.answer(conn) })
		} else if ctx.Err() == nil {
			time.Sleep(retryPause) // such as for want of descriptors
		}
	}
}

// answer leaves it to the asker to notice a failure, and to ask again.
func (h *host) answer(conn net.Conn) {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(exchangeTime))
	var request Request
	if json.NewDecoder(io.LimitReader(conn, maxMessage)).Decode(&request) == nil {
		_ = json.NewEncoder(conn).Encode(h.do(request))
	}
}

func ask(ctx context.Context, path string, request Request) (reply Reply, _ error) {
	conn, err := console.DialSocket(ctx, path)
	if err != nil {
		return reply, err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(exchangeTime)); err != nil {
		return reply, err
	}
	if err := json.NewEncoder(conn).Encode(request); err != nil {
		return reply, err
	}
	err = json.NewDecoder(io.LimitReader(conn, maxMessage)).Decode(&reply)
	return reply, err
}
