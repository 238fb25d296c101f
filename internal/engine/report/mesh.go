package report

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/linkmap"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxMeshNodes bounds a Mesh, since anyone can invent nodes.
const maxMeshNodes = 300

// A Mesh is what the gateway has learned of who hears whom. The gateway itself,
// with all its radios, has the id !00000000.
type Mesh struct {
	Nodes    []MeshNode `json:"nodes"` // responders, then the nearest
	Omitted  int        `json:"omitted"`
	Links    []MeshLink `json:"links"`
	Warnings []Alarm    `json:"warnings"`
}

// A MeshNode is a node and the way to it.
type MeshNode struct {
	ID           hal.NodeID `json:"id"`
	Name         string     `json:"name"`
	Responder    bool       `json:"responder,omitempty"`
	Unreachable  bool       `json:"unreachable,omitempty"`
	HeardSeconds *int       `json:"heard_seconds_ago"`
	Link         *Link      `json:"link"`
	Path         *Path      `json:"path"`
	// OnlyThrough lists the relays that every known way to it passes.
	OnlyThrough []hal.NodeID `json:"only_through,omitempty"`
}

// A Link is how well the best of the gateway's radios reaches a node.
type Link struct {
	Radio   string        `json:"radio"`
	Hops    *int          `json:"hops"`
	Quality linkmap.Grade `json:"quality"`
	Percent int           `json:"percent"` // the estimated chance that one try arrives
}

// A Path is the best known way to a node, which the firmware need not take.
type Path struct {
	Relays        []hal.NodeID `json:"relays"` // from the gateway outward
	Transmissions float64      `json:"expected_transmissions"`
}

// A MeshLink joins two nodes of which at least one hears the other.
type MeshLink struct {
	A       hal.NodeID    `json:"a"`
	B       hal.NodeID    `json:"b"`
	Quality linkmap.Grade `json:"quality"`
	Percent int           `json:"percent,omitempty"`
}

// Mesh reports the link map.
func (v View) Mesh() Mesh {
	known := v.State.LinkMap(v.Policy, v.Now)
	mesh := Mesh{Nodes: []MeshNode{}, Links: []MeshLink{}, Warnings: v.meshWarnings()}
	ids := v.meshIDs(known)
	mesh.Omitted = max(0, len(ids)-maxMeshNodes)
	shown := map[hal.NodeID]bool{linkmap.Gateway: true}
	for _, id := range ids[:len(ids)-mesh.Omitted] {
		shown[id] = true
		mesh.Nodes = append(mesh.Nodes, v.meshNode(id, known))
	}
	for _, link := range known.Links {
		if shown[link.A] && shown[link.B] {
			mesh.Links = append(mesh.Links, MeshLink{A: link.A, B: link.B, Quality: link.Chance().Grade(), Percent: int(link.Chance())})
		}
	}
	return mesh
}

// meshIDs lists the responders, their relays, the rest of the map, and then the
// nodes that were lately heard by a way that is not known.
func (v View) meshIDs(known *linkmap.Map) (ids []hal.NodeID) {
	listed := map[hal.NodeID]bool{linkmap.Gateway: true}
	list := func(more ...hal.NodeID) {
		for _, id := range more {
			if !listed[id] {
				ids, listed[id] = append(ids, id), true
			}
		}
	}
	for _, r := range v.Policy.Responders {
		if r.Node != hal.VirtualNode(r.Client) {
			list(r.Node)
		}
	}
	for _, r := range v.Policy.Responders {
		path, _ := known.Path(r.Node)
		list(path.Relays...)
	}
	list(known.Nearest...)
	for n := range v.State.Nodes() {
		if n.Links.Best(v.Now) != nil {
			list(n.ID)
		}
	}
	return ids
}

func (v View) meshNode(id hal.NodeID, known *linkmap.Map) MeshNode {
	node := MeshNode{ID: id, Name: v.State.NodeName(v.Policy, id), OnlyThrough: known.SoleRelays(id)}
	if r := v.Policy.ResponderAt(id); r != nil {
		node.Responder, node.Unreachable = true, v.State.Unreachable(r)
	}
	if n := v.State.Node(id); n != nil {
		node.HeardSeconds, node.Link = v.heardSeconds(n), v.link(n)
	}
	if path, ok := known.Path(id); ok && len(path.Relays) <= linkmap.MaxRelays {
		node.Path = &Path{Relays: append([]hal.NodeID{}, path.Relays...), Transmissions: float64(path.Cost) / float64(linkmap.Transmission)}
	}
	return node
}

// link is nil unless something was lately measured.
func (v View) link(n *dispatch.Node) *Link {
	reach := n.Links.Best(v.Now)
	relays, known := reach.Relays(v.Now)
	if reach == nil || !known && reach.Delivery == 0 {
		return nil
	}
	chance := reach.Chance(v.Now)
	link := &Link{Radio: reach.Radio, Quality: chance.Grade(), Percent: int(chance)}
	if known {
		link.Hops = &relays
	}
	return link
}

func (v View) meshWarnings() []Alarm {
	warnings := []Alarm{}
	for a := range v.State.Alarms() {
		if strings.HasPrefix(a.Name, dispatch.UnreachableAlarm) || strings.HasPrefix(a.Name, dispatch.RepeaterAlarm) {
			warnings = append(warnings, Alarm{Name: a.Name, Detail: a.Detail, Since: a.Since.In(v.Policy.Town.Zone)})
		}
	}
	slices.Reverse(warnings) // by name, the unreachable would come last
	return warnings
}
