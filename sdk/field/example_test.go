package field_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"fmt"
	"log"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

// A device that has just been switched on, with no clock, calls for help in its first packet.
func Example() {
	_, identity, _ := ed25519.GenerateKey(nil)
	gateway := must(field.NewGateway(identity, rand.Reader))

	key := must(field.GenerateKey(rand.Reader))
	device := must(field.NewDevice(key, gateway.Key(), field.Counters{}, rand.Reader))
	sos := &fieldpb.Heartbeat{Status: fieldpb.Heartbeat_SOS, Alarm: 0x5a17, Position: field.At(40.2835, -74.7285)}
	packet := must(device.Seal(0, must(field.NewMessage(fieldpb.Type_HEARTBEAT, fieldpb.Priority_CRITICAL, sos))))
	// Save device.Counters(), and broadcast the packet on field.Port.

	envelope := must(field.Parse(packet))
	message := must(gateway.Open(key.Public(), envelope))
	var seen field.Window
	fmt.Println(len(packet), "bytes:", message.Priority, message.Type)
	fmt.Println("accepted:", seen.Accept(envelope.Stamp), "again:", seen.Accept(envelope.Stamp))
	// Output:
	// 46 bytes: CRITICAL HEARTBEAT
	// accepted: true again: false
}

func ExampleBatch() {
	var walk []*fieldpb.Position
	for i := range 10 {
		fix := field.At(40.2835+0.0001*float64(i), -74.7285)
		fix.AgeS = uint32(90 - 10*i)
		walk = append(walk, fix)
	}
	batch, taken := field.Batch(walk)
	fmt.Println(taken, "fixes in", proto.Size(batch), "bytes")

	oldest := must(field.Unbatch(batch))[0]
	lat, lon := field.Degrees(oldest)
	fmt.Printf("%.5f, %.5f, %d s ago\n", lat, lon, oldest.GetAgeS())
	// Output:
	// 10 fixes in 41 bytes
	// 40.28350, -74.72850, 90 s ago
}

func ExampleCoarsen() {
	home := field.Coarsen(field.At(40.2835, -74.7285), 1000)
	neighbour := field.Coarsen(field.At(40.2838, -74.7281), 1000)
	fmt.Println(proto.Equal(home, neighbour), home.GetUncertaintyM())
	// Output: true 500
}
