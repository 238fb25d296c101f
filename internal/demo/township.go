package demo

import (
	"fmt"
	"math"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim"
)

// reach is how far, in metres, one radio hears another.
const reach = 2600

// A member is a node with the short handle that the user types for it.
type member struct {
	handle string
	sim.Node
}

// at places a node so many kilometres east and north of the gateway.
func at(id hal.NodeID, name string, east, north float64) sim.Node {
	const lat, lon, kmPerDegree = 40.2835, -74.7285, 111.195
	return sim.Node{
		ID: id, Name: name, GPS: sim.Exact,
		Lat: lat + north/kmPerDegree,
		Lon: lon + east/kmPerDegree/math.Cos(lat*math.Pi/180),
	}
}

func relay(handle string, id hal.NodeID, name string, east, north float64) member {
	node := at(id, name, east, north)
	node.Relays = true
	return member{handle, node}
}

var gateway = at(0xde000001, "Gateway", 0, 0)

// township is the other 30 nodes: 4 anchors, 6 repeaters and 20 handhelds.
func township() []member {
	members := []member{
		relay("engine", 0xde000a01, "Engine 22", 1.2, 1.6),
		relay("police", 0xde000a02, "Police Desk", -1.5, 1.2),
		relay("school", 0xde000a03, "High School", 0.2, -0.3),
		relay("library", 0xde000a04, "Library", 1.4, -1.7),
		relay("roof1", 0xde000b01, "Roof 1", 0, 3.2),
		relay("roof2", 0xde000b02, "Roof 2", 3.2, 1.4),
		relay("roof3", 0xde000b03, "Roof 3", 3.1, -2),
		relay("roof4", 0xde000b04, "Roof 4", 0, -3.3),
		relay("roof5", 0xde000b05, "Roof 5", -2, -1.4),
		relay("roof6", 0xde000b06, "Roof 6", -3.3, 1.6),
		{"medic", at(0xde000c01, "Medic 7", -0.8, -1.1)},
		{"chief", at(0xde000c02, "Fire Chief", 2.4, 2.6)},
	}
	streets := []string{"Birch Lane", "Mill Road", "Canal Street", "Orchard Way", "Quarry Hill", "Pine Court"}
	for i := range 18 {
		angle, distance := float64(i)*2.4, 1.2+0.17*float64(i)
		name := fmt.Sprintf("%d %s", 12+7*i, streets[i%len(streets)])
		node := at(0xde000d01+hal.NodeID(i), name, distance*math.Cos(angle), distance*math.Sin(angle))
		node.GPS = []sim.GPS{sim.Exact, sim.Blurred, sim.NoGPS}[i%3]
		members = append(members, member{fmt.Sprintf("r%d", i+1), node})
	}
	return members
}
