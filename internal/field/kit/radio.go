package kit

import (
	"context"
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// radioTime is long enough for a node that reboots when its port is opened.
const radioTime = 20 * time.Second

// NodeOf asks a radio for its node id.
func NodeOf(ctx context.Context, radio hal.Radio) (hal.NodeID, error) {
	ctx, cancel := context.WithTimeout(ctx, radioTime)
	defer cancel()
	var node hal.NodeID
	cause := "it does not answer"
	radio.Run(ctx, func(e hal.Event) {
		switch e := e.(type) {
		case hal.Connected:
			node = e.Self
			cancel()
		case hal.Disconnected:
			if ctx.Err() == nil {
				cause = e.Cause
				cancel()
			}
		}
	})
	if node == 0 {
		return 0, fmt.Errorf("radio %s: %s", radio.Name(), cause)
	}
	return node, nil
}
