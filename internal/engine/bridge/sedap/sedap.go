// Package sedap shows incidents and responders to a command and control system
// in SEDAP-Express, over TCP or REST. It takes nothing in.
package sedap

import (
	"cmp"
	"context"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/stream"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// Open makes the carrier of a bridge "sedap" block.
func Open(port bridge.Port) (bridge.Carrier, error) {
	settings, _ := port.Block.Settings.(policy.SEDAP)
	p := newPicture(cmp.Or(settings.Sender, "tocsin-"+port.Gateway), settings)
	if !strings.HasPrefix(settings.URL, "tcp:") {
		return openREST(port, settings, p)
	}
	socket, err := stream.New(port, settings.URL, map[string]string{"tcp": "50000"}, policy.Certificates{})
	return &tcp{port: port, picture: p, socket: socket}, err
}

func newPicture(sender string, settings policy.SEDAP) *picture {
	w := writer{sender: sender, classification: settings.Classification, version: settings.Version, numbers: map[string]int{}}
	return &picture{writer: w, told: map[string]string{}, shown: map[string]contact{}}
}

type tcp struct {
	port    bridge.Port
	picture *picture
	socket  *stream.Stream
}

func (c *tcp) Run(ctx context.Context) { c.socket.Run(ctx, c.picture.forget) }

func (c *tcp) Deliver(ctx context.Context, n bridge.Notice) error {
	return c.socket.Write(ctx, n, func() (data []byte) {
		for _, line := range c.picture.lines(n.Notice, c.port.Clock.Read().Wall) {
			data = append(data, line+"\n"...)
		}
		return data
	})
}
