// Package device is the reference field device: what to tell the gateway, in
// what order, and how long to keep trying.
//
// It is a machine with no goroutine, clock or I/O of its own, so `tocsin field`
// and the simulator drive the same code. Its owner passes it what the radio
// reports, calls [Device.Next] until there is nothing to send, and sleeps until
// [Device.Wake]. Every time is a duration on one monotonic clock, which may start
// again with the machine.
//
// Nothing stands in the way of a call for help: not a full outbox, a failing
// disk, or an order to stand by.
package device

import (
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/field/transfer"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field"
)

// A Config is what a device is made of. Key, Gateway, Store and Random are required.
type Config struct {
	Key     field.PrivateKey
	Gateway field.GatewayKey
	Store   Store
	Random  io.Reader

	// Node is the id that the device is enrolled under. Zero is its radio's.
	Node hal.NodeID
	// Clock measures how long the device was off. Without it, what was saved is of unknown age.
	Clock hal.Clock
	// Access says when to send. Nil is a [slots.Schedule].
	Access slots.Access

	// Beacon is the least time between routine beacons. Zero sends none.
	Beacon time.Duration
	// Coarsen blurs the position in routine beacons to a cell of so many metres.
	Coarsen float64
	// Sensors names those that the gateway may wake.
	Sensors []string
}

// A Device is one field device. It is not safe for concurrent use.
type Device struct {
	config Config
	vault  vault
	random *rand.Rand
	link   *field.Device
	access slots.Access // nil until the radio has said who it is
	sender *transfer.Sender

	saved
	unsaved    bool
	saveFailed string // why the store is behind, if it is
	trouble    string // what else went wrong with it

	radio   hal.NodeID // 0 while it is away
	lastRef hal.Ref
	heard   *time.Duration // when the gateway last was

	replies  []reply
	behindAt *time.Duration // when the gateway was last found to repeat a stamp
	beacon   beacon
	woken    []string
}

// Open starts a device on what its store holds. A store that is damaged does not
// stop it: [Status.Trouble] says what was lost.
func Open(c Config, now time.Duration) (*Device, error) {
	var seed [32]byte
	if _, err := io.ReadFull(c.Random, seed[:]); err != nil {
		return nil, fmt.Errorf("drawing a seed: %w", err)
	}
	vault, err := newVault(c.Store, c.Key)
	if err != nil {
		return nil, err
	}
	d := &Device{
		config: c,
		vault:  vault,
		random: rand.New(rand.NewChaCha8(seed)),
		access: c.Access,
		sender: transfer.NewSender(transfer.SenderConfig{Room: field.MaxPayload}),
	}
	d.restore(now)
	if d.link, err = field.NewDevice(c.Key, c.Gateway, d.Counters, c.Random); err != nil {
		return nil, err
	}
	d.link.Node = uint32(c.Node)
	// Devices that get their power back together must not beacon together.
	d.beacon.due = now + time.Duration(d.random.Int64N(int64(max(1, d.interval(now)))))
	return d, nil
}

// Hear takes what the radio reports, and each receipt that its Send returns. The
// device sends nothing before a hal.Connected. An error is [ErrNotSaved].
func (d *Device) Hear(now time.Duration, e hal.Event) error {
	switch e := e.(type) {
	case hal.Connected:
		d.connected(e)
	case hal.Disconnected:
		d.radio = 0
	case hal.Receipt:
		d.receipt(now, e)
	case hal.Data:
		if e.Port == field.Port {
			d.receive(now, e)
		}
	}
	return d.save(now)
}

func (d *Device) connected(c hal.Connected) {
	d.radio = c.Self
	if d.config.Node == 0 {
		d.config.Node, d.link.Node = c.Self, uint32(c.Self)
	}
	if d.access == nil {
		d.access = slots.NewSchedule(d.config.Node, d.random)
	}
	d.access.Tune(c)
	d.access.Seat(d.Seat)
}

// seconds is an age or a span as the protocol gives it.
func seconds(d time.Duration) uint32 { return uint32(min(max(0, d/time.Second), 1<<31-1)) }

func span(seconds uint32) time.Duration { return time.Duration(seconds) * time.Second }
