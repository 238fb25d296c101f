// Package physical is a Meshtastic mesh in virtual time: radio waves, the
// firmware's routing and queues, and the client's pacing. The same seed gives the
// same run. It knows nothing of the engine, and it has not been checked against
// real radios.
package physical

import (
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A Config is what all the nodes of a mesh share.
type Config struct {
	Preset   string
	Region   string
	HopLimit int
	Physics  Physics
	Seed     uint64
}

// A Site is a node as it was installed.
type Site struct {
	ID          hal.NodeID
	Name        string
	Key         hal.Key
	East, North float64 // metres
	Gain        float64 // dB over a handheld, from antenna and height
	Role        Role
	Fix         *hal.Fix // what it reports; nil if it shares no position
	Moving      bool     // it reports its position as often as the firmware allows
}

// A Role decides when a node relays.
type Role string

// The firmware's roles that differ in relaying.
const (
	Client     Role = "client"
	ClientMute Role = "client_mute"
	Router     Role = "router"
	RouterLate Role = "router_late"
)

// A Mesh is nodes on one channel. It is not safe for concurrent use.
type Mesh struct {
	Clock
	// Nodes are in the order of their sites.
	Nodes []*Node
	// OnText, if set, is told of each text just before a node reports it, with
	// the sender's own Ref, which a real receiver could not know.
	OnText func(from, to *Node, ref hal.Ref)
	Totals Totals

	config     Config
	modem      lora.Modem
	slot       time.Duration
	noise      float64 // dBm
	weakest    float64 // dBm: the sensitivity
	capture    float64 // as a ratio of powers
	random     *rand.Rand
	byID       map[hal.NodeID]*Node
	lastPacket uint32
}

// Totals count what happened on the air.
type Totals struct {
	Frames     int // transmissions, with relays and retries
	Receptions int // a frame began at a listening node, strong enough to decode
	Collisions int // receptions that another frame spoiled
	DutyDrops  int // frames that the duty cycle forbade
	Texts      int // direct texts that reached their recipient
	TextBytes  int // in those
	Broadcasts int // packets for everyone
	Reached    int // nodes that those reached, summed
}

// New builds a mesh that is silent until something is sent.
func New(config Config, sites []Site) *Mesh {
	modem, _ := lora.Preset(config.Preset, config.Region)
	m := &Mesh{
		config:  config,
		modem:   modem,
		slot:    modem.Slot(),
		noise:   config.Physics.noise(modem),
		weakest: config.Physics.sensitivity(modem),
		capture: milliwatts(config.Physics.Capture),
		random:  rand.New(rand.NewPCG(config.Seed, 1)),
		byID:    map[hal.NodeID]*Node{},
	}
	for i, site := range sites {
		n := newNode(m, i, site)
		m.Nodes = append(m.Nodes, n)
		m.byID[site.ID] = n
	}
	m.survey()
	return m
}

// Node finds a node, or returns nil.
func (m *Mesh) Node(id hal.NodeID) *Node { return m.byID[id] }

// Modem is the settings that every node has.
func (m *Mesh) Modem() lora.Modem { return m.modem }
