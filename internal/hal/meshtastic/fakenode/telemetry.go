package fakenode

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// Battery injects a broadcast of a peer's charge; over 100 means external power.
func (n *Node) Battery(from hal.NodeID, percent uint32) *Injection {
	return n.telemetry(from, &meshpb.Telemetry{DeviceMetrics: &meshpb.DeviceMetrics{BatteryLevel: &percent}})
}

// Sensors injects a broadcast of a peer's readings, each narrowed to the type
// that carries it. It panics on a name that is not in hal.Metrics.
func (n *Node) Sensors(from hal.NodeID, values map[string]float64) *Injection {
	metrics := &meshpb.EnvironmentMetrics{}
	message := metrics.ProtoReflect()
	for name, value := range values {
		switch field := message.Descriptor().Fields().ByName(protoreflect.Name(name)); {
		case field == nil:
			panic("fakenode: " + name + " is not in hal.Metrics")
		case field.Kind() == protoreflect.Uint32Kind:
			message.Set(field, protoreflect.ValueOfUint32(uint32(value)))
		default:
			message.Set(field, protoreflect.ValueOfFloat32(float32(value)))
		}
	}
	return n.telemetry(from, &meshpb.Telemetry{EnvironmentMetrics: metrics})
}

// Detection injects a broadcast from a peer's detection sensor module.
func (n *Node) Detection(from hal.NodeID, text string) *Injection {
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port_DETECTION, []byte(text)))
}

func (n *Node) telemetry(from hal.NodeID, t *meshpb.Telemetry) *Injection {
	return n.Packet(heard(from, hal.Broadcast, meshpb.Port_TELEMETRY, marshal(t)))
}
