package scenario

import (
	_ "embed"
	"fmt"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

//go:embed township.hcl
var township []byte

// Default is an ordinary hour in the demo's township.
func Default() (*Scenario, error) {
	return Parse("built-in township", []byte(`
		layout = "township"
		calls { count = 10 }
		chatter {
			channel_per_hour  = 30
			requests_per_hour = 30
		}`))
}

// resize adds stock handhelds over the ground that the mesh covers, or takes
// away the last of the residents or repeaters, whichever are more.
func (s *Scenario) resize(nodes int) {
	gateway := s.Nodes[0]
	var radius float64
	for _, n := range s.Nodes {
		radius = max(radius, math.Hypot(n.East-gateway.East, n.North-gateway.North)+n.Scatter)
	}
	stock := Node{
		Label: "added", Part: Resident, Role: physical.Client, GPS: Blurred,
		East: gateway.East, North: gateway.North, Scatter: radius,
	}
	added := max(0, nodes-len(s.Nodes))
	s.addCrowd(stock, added, added/10)
	for len(s.Nodes) > nodes {
		if s.Count(Resident) > s.Count(Repeater) {
			s.dropLast(Resident)
		} else {
			s.dropLast(Repeater)
		}
	}
}

func (s *Scenario) dropLast(part Part) {
	for i, n := range slices.Backward(s.Nodes) {
		if n.Part == part {
			s.Nodes = slices.Delete(s.Nodes, i, i+1)
			return
		}
	}
}

func (s *Scenario) addCrowd(like Node, count, moving int) {
	for i := range count {
		n := like
		n.Label = fmt.Sprintf("%s_%d", like.Label, i+1)
		n.Name = fmt.Sprintf("Resident %d", len(s.Nodes))
		n.Moving = i < moving
		s.Nodes = append(s.Nodes, n)
	}
}

const metresPerDegree = 111195

// Coordinates is where a point of the layout lies on the globe.
func (s *Scenario) Coordinates(east, north float64) (lat, lon float64) {
	lon = s.Lon + east/metresPerDegree/math.Cos(s.Lat*math.Pi/180)
	return s.Lat + north/metresPerDegree, math.Remainder(lon, 360)
}

func (s *Scenario) offset(lat, lon float64) (east, north float64) {
	east = math.Remainder(lon-s.Lon, 360) * metresPerDegree * math.Cos(s.Lat*math.Pi/180)
	return east, (lat - s.Lat) * metresPerDegree
}
