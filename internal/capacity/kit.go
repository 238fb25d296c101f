package capacity

import (
	"math/rand/v2"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/slots"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// handOff is the most that a device's computer takes to get a packet to its radio.
const handOff = 10 * time.Millisecond

// A kit is the real field device, on a node and a clock of its own.
type kit struct {
	*world
	node    *physical.Node
	config  device.Config
	machine *device.Device // nil until it is switched on
	random  *rand.Rand
	beacon  *moment // when its last routine one was heard

	rate  float64       // of its clock, against true time
	zero  time.Duration // what that read as the run began
	alarm time.Duration // the true time of the wake-up that is heeded
}

func (k *kit) clock() time.Duration { return k.zero + time.Duration(float64(k.Now())*k.rate) }

func (k *kit) trueTime(clock time.Duration) time.Duration {
	return time.Duration(float64(clock-k.zero) / k.rate)
}

// switchOn reports whether the device is running.
func (k *kit) switchOn() bool {
	if k.machine != nil {
		return true
	}
	var err error
	if k.machine, err = device.Open(k.config, k.clock()); !k.check(err) {
		return false
	}
	lat, lon := k.scenario.Coordinates(k.node.East, k.node.North)
	k.check(k.machine.Move(k.clock(), hal.Fix{Lat: lat + 1e-6, Lon: lon, Uncertainty: 8})) // 0,0 is no position
	k.check(k.machine.Sense(device.Vitals{Battery: new(80)}))
	k.node.Report = k.hear
	k.node.Greet()
	return true
}

func (k *kit) hear(e hal.Event) {
	if data, ok := e.(hal.Data); ok && data.From != k.gateway.ID {
		return // it would pass over another device's packet, and this halves a run's time
	}
	k.check(k.machine.Hear(k.clock(), e))
	k.sleep()
}

// sleep books a turn for when the device wants one, unless one comes sooner.
func (k *kit) sleep() {
	wake, ok := k.machine.Wake(k.clock())
	at := max(k.Now(), k.trueTime(wake)) + time.Microsecond
	if !ok || (k.alarm > k.Now() && k.alarm <= at) {
		return
	}
	k.alarm = at
	k.After(at-k.Now(), func() {
		if k.alarm == at {
			k.turn()
		}
	})
}

func (k *kit) turn() {
	t, ok, err := k.machine.Next(k.clock())
	if !k.check(err) {
		return
	}
	if ok {
		k.After(time.Duration(k.random.Int64N(int64(handOff))), func() { k.send(t) })
	}
	k.sleep()
}

func (k *kit) send(t device.Transmission) {
	if t.Priority == slots.Low {
		k.beacon = &moment{}
		k.beaconsSent++
	}
	if t.Priority == slots.Low || t.Repeat {
		k.beaconIn[string(t.Payload)] = k.beacon
	}
	if t.Repeat {
		k.beaconsRepeated++
	}
	k.hear(k.node.Send(t.Packet))
}
