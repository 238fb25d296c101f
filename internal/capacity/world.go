package capacity

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// drain is how long a run goes on after the scenario's duration, with no new
// calls or chatter, so that the last of them have time to arrive.
const drain = 15 * time.Minute

// A world is one run: a mesh, its people, and one kind of gateway.
type world struct {
	*physical.Mesh
	scenario *scenario.Scenario
	policy   *policy.Policy
	gateway  *physical.Node
	seed     uint64
	random   *rand.Rand // of how long people take
	secrets  *rand.ChaCha8
	failure  error // the first, which ends the run
	fleet

	calls    []*call
	callOf   map[hal.NodeID]*call
	requests []*request
	asking   []*request         // whose senders have not yet given up
	cargo    map[hal.Ref]*cargo // of each text that the gateway sent
	lastRef  hal.Ref
	accepts  map[hal.Ref]*acceptance // each !ack that a responder sent
	pending  []*acceptance           // that responders are working on
	load     []float64               // of the channel at the gateway, by the minute
}

// A moment is when something first happened.
type moment struct {
	at   time.Duration
	done bool
}

func (m *moment) mark(now time.Duration) {
	if !m.done {
		*m = moment{now, true}
	}
}

// A call is one resident's emergency, and how far it got.
type call struct {
	from *physical.Node
	text string

	sent, heard, pageSent, paged moment
	answered                     moment // the caller heard from the gateway
	accepted, told               moment // a responder sent !ack; the caller learned of it
}

// A request is a routine question to the gateway.
type request struct {
	from          *physical.Node
	sent, replied moment
}

// A cargo is what one of the gateway's texts means to whoever it is for. It
// takes effect when all its parts are in.
type cargo struct {
	to       hal.NodeID // Broadcast for every responder
	pages    []page
	answers  bool // it tells a caller something of their call
	asks     bool // and wants an answer
	accepted bool // and says that someone has accepted
	replies  bool // to a request

	parts   int
	part    map[hal.Ref]int
	arrived map[hal.NodeID][]int
}

// A page names a call. Its number is 0 if it cannot be accepted.
type page struct {
	call   *call
	number int
}

func newWorld(s *scenario.Scenario, p *policy.Policy, seed uint64) *world {
	w := &world{
		Mesh: layOut(s, p, seed), scenario: s, policy: p, seed: seed,
		secrets: chacha(rand.New(rand.NewPCG(seed, keyStream))),
		random:  rand.New(rand.NewPCG(seed, peopleStream)),
		callOf:  map[hal.NodeID]*call{},
		cargo:   map[hal.Ref]*cargo{},
		accepts: map[hal.Ref]*acceptance{},
	}
	w.gateway = w.Nodes[0]
	w.OnText = w.textArrived
	w.StartBackground()
	w.plot(rand.New(rand.NewPCG(seed, plotStream)))
	return w
}

func (w *world) run(ctx context.Context) error {
	w.gateway.Start()
	for w.Now() < w.scenario.Duration+drain && ctx.Err() == nil && w.failure == nil {
		before, _ := w.gateway.Airtime()
		w.RunUntil(w.Now() + time.Minute)
		after, _ := w.gateway.Airtime()
		w.load = append(w.load, min(1, (after-before).Minutes()))
	}
	return cmp.Or(ctx.Err(), w.failure)
}

// check notes an error, and reports whether there was none.
func (w *world) check(err error) bool {
	w.failure = cmp.Or(w.failure, err)
	return err == nil
}

// ship notes that a packet which the gateway is sending is a part of a cargo.
func (w *world) ship(c *cargo, ref hal.Ref, part int) {
	if c.part == nil {
		c.part = map[hal.Ref]int{}
		c.arrived = map[hal.NodeID][]int{}
	}
	c.part[ref] = part
	w.cargo[ref] = c
	for _, p := range c.pages {
		p.call.pageSent.mark(w.Now())
	}
}

func (w *world) textArrived(from, to *physical.Node, ref hal.Ref) {
	if c := w.callOf[from.ID]; c != nil && to == w.gateway && ref == callRef {
		c.heard.mark(w.Now())
	}
	c := w.cargo[ref]
	if from != w.gateway || c == nil {
		return
	}
	mine := c.to == to.ID || (c.to == hal.Broadcast && w.policy.ResponderAt(to.ID) != nil)
	if !mine || slices.Contains(c.arrived[to.ID], c.part[ref]) {
		return
	}
	c.arrived[to.ID] = append(c.arrived[to.ID], c.part[ref])
	if len(c.arrived[to.ID]) >= c.parts {
		w.read(to, c)
	}
}
