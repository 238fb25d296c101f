package capacity

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/tocsin-mesh/tocsin/internal/capacity/scenario"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
)

// Each use of chance has its own stream, so that the gateway under test cannot
// change where nodes stand or when people call.
const (
	layoutStream = iota + 10
	plotStream
	peopleStream
	fleetStream
	keyStream
)

func nodeID(index int) hal.NodeID { return 0x51000001 + hal.NodeID(index) }

// defaultPolicy is the built-in policy with the scenario's responders.
func defaultPolicy(s *scenario.Scenario) (*policy.Policy, error) {
	file := hclwrite.NewFile()
	file.Body().AppendNewBlock("town", []string{"Township"}).Body().SetAttributeValue("timezone", cty.StringVal("UTC"))
	for i, n := range s.Nodes {
		if n.Part != scenario.Responder {
			continue
		}
		var roles []cty.Value
		for _, role := range n.Roles {
			roles = append(roles, cty.StringVal(role))
		}
		block := file.Body().AppendNewBlock("responder", []string{n.Label}).Body()
		block.SetAttributeValue("name", cty.StringVal(n.Name))
		block.SetAttributeValue("node", cty.StringVal(nodeID(i).String()))
		block.SetAttributeValue("roles", cty.ListVal(roles))
	}
	p, problems := policy.Compile(policy.Assemble([]policy.File{{Name: "responders.hcl", Data: file.Bytes()}}, nil))
	if p == nil {
		return nil, fmt.Errorf("the scenario's responders make no policy:\n\n%w", problems)
	}
	return p, nil
}

// checkPlaced refuses a policy that would page someone whom the scenario lacks.
func checkPlaced(s *scenario.Scenario, p *policy.Policy) error {
	var missing []string
	for _, r := range p.Responders {
		placed := func(n scenario.Node) bool { return n.Part == scenario.Responder && n.Label == r.Label }
		if r.Node != hal.VirtualNode(r.Client) && !slices.ContainsFunc(s.Nodes, placed) {
			missing = append(missing, r.Label)
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("the scenario does not say where the policy's responders %q are: give each a responder block with that label", missing)
	}
	return nil
}

// layOut places the scenario's nodes for a seed.
func layOut(s *scenario.Scenario, p *policy.Policy, seed uint64) *physical.Mesh {
	random := rand.New(rand.NewPCG(seed, layoutStream))
	sites := make([]physical.Site, len(s.Nodes))
	for i, n := range s.Nodes {
		distance, bearing := n.Scatter*math.Sqrt(random.Float64()), 2*math.Pi*random.Float64()
		site := physical.Site{
			ID: nodeID(i), Name: n.Name, Gain: n.Gain, Role: n.Role, Moving: n.Moving,
			East: n.East + distance*math.Cos(bearing), North: n.North + distance*math.Sin(bearing),
		}
		if r := p.Responder(n.Label); r != nil && n.Part == scenario.Responder {
			site.ID, site.Key = r.Node, r.Key
		}
		if site.Key.IsZero() {
			site.Key = sha256.Sum256([]byte(site.ID.String()))
		}
		lat, lon := s.Coordinates(site.East, site.North)
		site.Fix = fix(n.GPS, lat, lon)
		sites[i] = site
	}
	return physical.New(physical.Config{Preset: s.Preset, Region: s.Region, HopLimit: s.HopLimit, Physics: s.Physics, Seed: seed}, sites)
}

func fix(gps scenario.GPS, lat, lon float64) *hal.Fix {
	const cell = 1 << 19 * 1e-7 // degrees, at the firmware's default of 13 bits
	blur := func(degrees float64) float64 { return (math.Floor(degrees/cell) + 0.5) * cell }
	switch gps {
	case scenario.Exact:
		return &hal.Fix{Lat: lat, Lon: lon, Uncertainty: 15}
	case scenario.Blurred:
		return &hal.Fix{Lat: blur(lat), Lon: blur(lon), Uncertainty: 2920}
	}
	return nil
}
