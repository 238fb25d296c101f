package policy_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

const (
	peerLink = `bridge "peers" "county" { url = "mqtt://127.0.0.1" }` + "\n"
	peerTown = `town "T" { timezone = "UTC" }
responder "engine" {
  node  = "!00000001"
  roles = ["fire", "ems", "police"]
}
`
	firstKey  = "AQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
	secondKey = "AgAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
	pagePeer  = "route \"aid\" {\n on = [\"fire\"]\n page = [peer.north]\n}\n"
)

func peerBlock(label, key, role, more string) string {
	return "peer \"" + label + "\" {\n key = \"" + key + "\"\n role = \"" + role + "\"\n" + more + "\n}\n"
}

func compilePeers(source string) (*policy.Policy, policy.Problems) {
	return policy.Compile(policy.Revision{Files: []policy.File{{Name: "town.hcl", Data: []byte(peerTown + source)}}, Defaults: policy.Defaults()})
}

func TestARouteAsksANeighbourButNeverForAnotherNeighbour(t *testing.T) {
	p, problems := compilePeers(peerLink + peerBlock("north", firstKey, "Neighbor", "") + pagePeer)
	if p == nil {
		t.Fatal(problems)
	}
	if got := p.Decide(policy.Call{Kind: "fire"}).Page; !slices.Equal(got, []string{"peer.north"}) {
		t.Errorf("our own call pages %v", got)
	}
	if got := p.Decide(policy.Call{Kind: "fire", FromPeer: true}).Page; !slices.Equal(got, []string{"engine"}) {
		t.Errorf("a neighbour's call pages %v", got)
	}
	if p.ResponderAt(p.Peers[0].Responder.Node) != nil {
		t.Error("a radio could pass for the neighbour")
	}
}

func TestMistakesInPeersAreExplained(t *testing.T) {
	north := peerBlock("north", firstKey, "neighbour", "")
	for want, source := range map[string]string{
		"There is no link":            north,
		"tocsin peers key":            peerLink + peerBlock("north", "abc", "neighbour", ""),
		"has this key too":            peerLink + north + peerBlock("south", firstKey, "county", ""),
		"cannot be paged":             peerLink + peerBlock("north", firstKey, "county", "") + pagePeer,
		`There is no peer "north"`:    peerLink + pagePeer,
		"standby already":             peerLink + peerBlock("a", firstKey, "standby", "") + peerBlock("b", secondKey, "primary", ""),
		"could not take over":         peerLink + peerBlock("a", firstKey, "standby", `share = ["position"]`),
		"two links to other gateways": peerLink + strings.Replace(peerLink, "county", "state", 1),
		"twice beat_every":            `peers { silent_after = "15s" }`,
	} {
		if p, problems := compilePeers(source); p != nil || !strings.Contains(problems.Error(), want) {
			t.Errorf("want %q, got %v", want, problems)
		}
	}
}
