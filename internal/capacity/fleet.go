package capacity

import (
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

var sightings = []device.Report{
	{Kind: "fire", Text: "Smoke from the barn roof, nobody seen inside"},
	{Kind: "ems", Text: "Man down by the bridge, breathing, not answering"},
	{Kind: "police", Text: "Two cars have crashed and block both lanes"},
}

// A fleet is what became of a world's field devices.
type fleet struct {
	reports  []*fieldReport
	sent     map[reportKey]*fieldReport
	reportOf map[int]*fieldReport // by incident, the one that opened it

	beaconIn map[string]*moment // by payload: when that routine beacon, or its repeat, was heard

	beaconsSent, beaconsRepeated, beaconsHeard int
}

type reportKey struct {
	from hal.NodeID
	id   device.ID
}

// A fieldReport is one call from a device, and how far it got.
type fieldReport struct {
	call
	kind     scenario.Reports
	photo    []byte
	incident int

	photoWhole    moment
	calls, photos int // how often the gateway took each for new
}

// deploy enrols the scenario's devices, and books their reports.
func (g *gateway) deploy(m method) {
	g.sent, g.reportOf = map[reportKey]*fieldReport{}, map[int]*fieldReport{}
	g.beaconIn = map[string]*moment{}
	random := rand.New(rand.NewPCG(g.seed, fleetStream))
	legs := g.gateway.Legs()
	var kits []*kit
	for i, n := range g.scenario.Nodes {
		if n.Part != scenario.Device || g.failure != nil {
			continue
		}
		k := g.enrol(g.Nodes[i], n.Kit, rand.New(chacha(random)))
		relays := g.scenario.HopLimit
		if count, reached := legs[k.node]; reached {
			relays = count - 1
		}
		k.config.Access = k.access(m, relays, rand.New(chacha(random)))
		g.After(time.Duration(random.Float64()*float64(n.Kit.StartWithin)), func() { k.switchOn() })
		kits = append(kits, k)
	}
	if len(kits) > 0 {
		random.Shuffle(len(kits), func(i, j int) { kits[i], kits[j] = kits[j], kits[i] })
		g.plotReports(random, kits, m == assignedAndIdle)
	}
}

func (g *gateway) enrol(node *physical.Node, like scenario.Kit, random *rand.Rand) *kit {
	k := &kit{
		world: g.world, node: node, random: random,
		rate: 1 + (2*random.Float64()-1)*like.DriftPPM/1e6,
		zero: time.Duration(random.Int64N(int64(time.Hour))),
	}
	k.config = device.Config{Gateway: g.door.Key(), Store: device.NewMemory(), Random: chacha(random), Beacon: like.BeaconEvery}
	var err error
	k.config.Key, err = field.GenerateKey(k.config.Random)
	g.check(err)
	g.step(event.Input{Order: &event.Order{Verb: event.OrderEnrol, By: "sim", Node: node.ID, Name: node.Name, Key: hal.Key(k.config.Key.Public())}})
	return k
}

// plotReports gives each report to the next device. An idle run draws the reports
// with photos too, so that the others keep their devices and times.
func (w *world) plotReports(random *rand.Rand, kits []*kit, idle bool) {
	var drawn int
	for _, kind := range w.scenario.Reports {
		for i := range kind.Count {
			k, at, pixels := kits[drawn%len(kits)], w.when(random, kind.Timing, i), chacha(random)
			text := sightings[drawn%len(sightings)]
			if drawn++; at > w.scenario.Duration || (idle && kind.PhotoBytes > 0) {
				continue
			}
			r := &fieldReport{kind: kind, photo: make([]byte, kind.PhotoBytes)}
			_, _ = pixels.Read(r.photo) // it never fails
			w.reports = append(w.reports, r)
			w.After(at, func() { k.report(r, text) })
		}
	}
}

// report switches the device on if need be.
func (k *kit) report(r *fieldReport, words device.Report) {
	if !k.switchOn() {
		return
	}
	if r.kind.Critical {
		words.Priority = fieldpb.Priority_CRITICAL
	}
	if len(r.photo) > 0 {
		words.Media = []device.Media{{Kind: fieldpb.MediaKind_MEDIA_KIND_PHOTO, Data: r.photo}}
	}
	var id device.ID
	var err error
	if r.kind.SOS {
		id, err = k.machine.SetSafety(k.clock(), device.Safety{Status: fieldpb.Heartbeat_SOS})
	} else {
		id, err = k.machine.Report(k.clock(), words)
	}
	if id == 0 && err != nil { // its outbox is full, and the report is lost
		r.sent.mark(k.Now())
		return
	}
	key := reportKey{k.node.ID, id}
	if k.sent[key] == nil { // or it is the same button, pressed again before an answer
		k.sent[key] = r
		r.sent.mark(k.Now())
	}
	k.sleep()
}
