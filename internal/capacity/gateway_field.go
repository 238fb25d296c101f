package capacity

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/door"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// A disk is all of a gateway that outlasts a restart.
type disk struct {
	rows  map[string][]byte
	media transfer.MemoryStore
}

func chacha(random *rand.Rand) *rand.ChaCha8 {
	return rand.NewChaCha8(sha256.Sum256(binary.BigEndian.AppendUint64(nil, random.Uint64())))
}

// boot builds the gateway from its disk alone.
func (g *gateway) boot() {
	identity := sha256.Sum256(fmt.Append(nil, "the simulated gateway of seed ", g.seed))
	var err error
	if g.state, err = dispatch.Load(g.disk.rows); !g.check(err) {
		return
	}
	g.behind = g.Now() - time.Duration(g.state.Clock().At)
	if g.door, err = door.New(ed25519.NewKeyFromSeed(identity[:]), g.secrets); !g.check(err) {
		return
	}
	if g.receiver, err = transfer.OpenReceiver(&g.disk.media, g.policy.Media.Transfer, time.Duration(g.tick())); !g.check(err) {
		return
	}
	g.stopped = false
	g.step(event.Input{Start: &event.Start{Radios: []string{radioName}}})
}

// stop kills the gateway between two inputs. What its radio hears meanwhile is lost.
func (g *gateway) stop() {
	g.check(g.state.TakeChanges(g.disk.rows, map[int][]byte{}))
	g.state, g.door, g.receiver = nil, nil, nil
	g.stopped = true
	g.alarm++
}

func (g *gateway) takeData(data hal.Data) {
	f, chunk := g.door.Open(g.state, g.policy, g.tick(), data)
	if f == nil {
		return
	}
	if beacon := g.beaconIn[string(data.Payload)]; f.Refused == "" && beacon != nil && !beacon.done {
		beacon.mark(g.Now())
		g.beaconsHeard++
	}
	for _, record := range g.step(event.Input{Radio: radioName, Field: f}) {
		if called, ok := record.(event.DeviceCalled); ok {
			g.reportArrived(g.sent[reportKey{f.From, device.ID(called.ID)}], called.Incident)
		}
	}
	if chunk != nil {
		g.takeChunk(f.From, chunk)
	}
}

func (g *gateway) reportArrived(r *fieldReport, incident int) {
	r.heard.mark(g.Now())
	r.calls++
	r.incident = incident
	if g.reportOf[incident] == nil {
		g.reportOf[incident] = r
	}
}

// takeChunk counts a photo only when dispatch has it under its report's incident,
// and the store has the very bytes that were sent.
func (g *gateway) takeChunk(from hal.NodeID, chunk *fieldpb.Chunk) {
	now := time.Duration(g.tick())
	_, err := g.receiver.Expire(now)
	g.check(err)
	outcome, err := g.receiver.Take(now, from, chunk)
	news := event.MediaOf(outcome)
	if !g.check(err) || news == nil {
		return
	}
	r := g.sent[reportKey{from, device.ID(chunk.GetReport())}]
	for _, record := range g.step(event.Input{Media: news}) {
		if changed, ok := record.(event.MediaChanged); ok && changed.Stage == event.MediaWhole {
			r.photos++
			stored, err := g.disk.media.Finished(outcome.Key)
			if g.check(err) && bytes.Equal(stored, r.photo) && changed.Incident == r.incident {
				r.photoWhole.mark(g.Now())
			}
		}
	}
}
