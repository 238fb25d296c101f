package mqtt

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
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
	in := read(m, c.port.Gateway)
	in.Link = c.port.Block.Label
	_, err := c.port.Submit(ctx, event.Input{Remote: in})
	return err
}

func read(m broker.Message, gateway string) *event.Remote {
	if m.Oversize {
		return &event.Remote{Fault: fmt.Sprintf("it has more than %d bytes", len(m.Payload)-1), Text: cut(string(m.Payload), maxTextBytes)}
	}
	f, err := sims.ParseForwarded(m.Payload)
	if err != nil {
		return &event.Remote{Fault: err.Error(), Text: cut(string(m.Payload), maxTextBytes)}
	}
	return &event.Remote{
		Echo: strings.Contains(f.Description, mark(gateway)), Retained: m.Retained,
		Digest: digest(f), ID: cut(f.ID, maxNameBytes), Made: f.Made, Priority: f.Priority,
		Category: cut(f.Category, maxNameBytes), Text: cut(f.Description, maxTextBytes), Fix: dispatch.SIMSFix(f.Place),
	}
}

// digest is of the meaning, so a copy with its keys in another order has the same.
func digest(f sims.Forwarded) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d %v %d %q %q", f.ID, f.Device, f.Made.UnixMicro(), f.Place, f.Priority, f.Category, f.Description))
	return hex.EncodeToString(sum[:16])
}

func cut(text string, limit int) string {
	return radiotext.Cut(strings.ToValidUTF8(text, "\uFFFD"), limit)
}
