// Package console is how people and commands reach a gateway over HTTP: through
// the guard on the network, and directly on the gateway's Unix socket. Both
// serve one table of routes. Dispatch does not need it.
package console

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"
)

// readTimeout is how long a request may take to arrive. The guard gives a large
// upload longer, and a WebSocket has no limit. Neither has a response.
const readTimeout = time.Minute

// Serve answers on a listener until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       readTimeout,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    16 << 10,
		// Close does not reach a WebSocket, so its request's context must end too.
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	stop := context.AfterFunc(ctx, func() { server.Close() })
	defer stop()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
