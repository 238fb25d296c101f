package console

import (
	"context"
	"net"
)

// DialSocket reaches what ListenSocket listens on, however deep its folder.
func DialSocket(ctx context.Context, path string) (net.Conn, error) { return dialSocket(ctx, path) }
