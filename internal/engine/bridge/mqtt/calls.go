package mqtt

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/sims"
)

// How much of a message is kept.
const (
	maxTextBytes = 1000
	maxNameBytes = 100
)

// take returns once the message's input is on the disk, and only then does the broker forget it.
func (c *carrier) take(ctx context.Context, m broker.Message) error {
	// A session keeps the subscriptions of an earlier policy.
	if !c.settings.TakeCalls || m.Topic != c.settings.Prefix+topicCalls {
		return nil
	}
	if len(m.Payload) == 0 { // how a retained message is erased
		return nil
	}
	in := read(m, c.township())
	in.Link = c.port.Block.Label
	_, err := c.port.Submit(ctx, event.Input{Remote: in})
	return err
}

// township lists the gateways whose incidents are our own: this one, and its primary or standby.
func (c *carrier) township() []string {
	gateways := []string{c.port.Gateway}
	c.port.View(func(v report.View) {
		if twin := v.Policy.Peering.Twin; twin != nil {
			gateways = append(gateways, bridge.GatewayID(twin.Key[:]))
		}
	})
	return gateways
}

func read(m broker.Message, ours []string) *event.Remote {
	if m.Oversize {
		return &event.Remote{Fault: fmt.Sprintf("it has more than %d bytes", len(m.Payload)-1), Text: cut(string(m.Payload), maxTextBytes)}
	}
	f, err := sims.ParseForwarded(m.Payload)
	if err != nil {
		return &event.Remote{Fault: err.Error(), Text: cut(string(m.Payload), maxTextBytes)}
	}
	wrote := func(gateway string) bool { return strings.Contains(f.Description, mark(gateway)) }
	return &event.Remote{
		Echo: slices.ContainsFunc(ours, wrote), Retained: m.Retained, Device: device(f),
		Digest: digest(f), ID: cut(f.ID, maxNameBytes), Made: f.Made, Priority: f.Priority,
		Category: cut(f.Category, maxNameBytes), Text: cut(f.Description, maxTextBytes), Fix: dispatch.SIMSFix(f.Place),
	}
}

// device is empty for the 0 that a backend gives all that it forwards.
func device(f sims.Forwarded) string {
	if f.Device == "0" {
		return ""
	}
	return cut(f.Device, maxNameBytes)
}

// digest is of the meaning, so a copy with its keys in another order has the same.
func digest(f sims.Forwarded) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d %v %d %q %q", f.ID, f.Device, f.Made.UnixMicro(), f.Place, f.Priority, f.Category, f.Description))
	return hex.EncodeToString(sum[:16])
}

func cut(text string, limit int) string {
	return radiotext.Cut(strings.ToValidUTF8(text, "\uFFFD"), limit)
}
