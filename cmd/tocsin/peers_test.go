package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker/brokertest"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

const floodAid = `
command "flood" {}
route "flood" {
  on   = ["flood"]
  page = [peer.hopewell]
}
test "floods_go_to_hopewell" {
  send { text = "!flood" }
  expect {
    after = "20s"
    page  = [peer.hopewell]
  }
}
`

// quickPeers shortens the heartbeat. Nothing below counts on a timer not running out.
const quickPeers = `
peers {
  wait         = "1s"
  beat_every   = "500ms"
  silent_after = "2s"
}
`

// A region is gateways that name each other, each with a line of its own to one broker.
type region struct {
	stations map[string]*station
	keys     map[string]string
	lines    map[string]*brokertest.Relay
}

func newRegion(t *testing.T, labels ...string) region {
	broker := brokertest.Start(t)
	r := region{map[string]*station{}, map[string]string{}, map[string]*brokertest.Relay{}}
	for _, label := range labels {
		s := newStation(t).unpaced()
		key, _ := s.command("peers", "key")
		r.stations[label], r.keys[label], r.lines[label] = s, strings.TrimSpace(key), broker.Relay(t)
	}
	return r
}

func (r region) configure(label, source string, roles ...string) *station {
	source += quickPeers + fmt.Sprintf("bridge \"peers\" \"county\" {\n url = %q\n retry_after = \"50ms\"\n retry_at_most = \"200ms\"\n}\n", r.lines[label].URL())
	for _, entry := range roles {
		peer, role, _ := strings.Cut(entry, "=")
		source += fmt.Sprintf("peer %q {\n key = %q\n role = %q\n}\n", peer, r.keys[peer], role)
	}
	r.stations[label].writePolicy(source)
	return r.stations[label]
}

func (s *station) peers() report.Peers { return query[report.Peers](s, "peers") }

func (s *station) awaitPeers() {
	s.await("every peer to be heard, and to have everything", func() bool {
		return !slices.ContainsFunc(s.peers().Gateways, func(g report.PeerGateway) bool { return g.Silent || g.Owed > 0 })
	})
}

// awaitCalls waits for the open incidents to be these, as "kind status" in any order.
func (s *station) awaitCalls(want ...string) {
	s.t.Helper()
	s.await(fmt.Sprint("the incidents ", want), func() bool {
		var got []string
		for _, inc := range query[[]report.Incident](s, "incidents") {
			got = append(got, string(inc.Kind)+" "+inc.Status)
		}
		return slices.Equal(slices.Sorted(slices.Values(got)), want)
	})
}

// awaitText waits for a text from any of some gateways, whenever it was sent.
func awaitText(to hal.NodeID, words string, from ...*station) {
	from[0].t.Helper()
	from[0].await(fmt.Sprintf("%q to %s", words, to), func() bool {
		return slices.ContainsFunc(from, func(s *station) bool {
			return slices.ContainsFunc(s.node.Texts(), func(t fakenode.SentText) bool { return t.To == to && strings.Contains(t.Body, words) })
		})
	})
}

func shout(id uint32, body string, hearers ...*station) {
	for _, s := range hearers {
		s.node.Text(fakenode.Text{From: resident, ID: id, Body: body, Broadcast: true})
	}
}

func TestGatewaysGiveAidTakeOverAndHealAPartitionWithNoCallLost(t *testing.T) {
	t.Parallel()
	r := newRegion(t, "main", "spare", "hopewell", "county")
	primary := r.configure("main", townPolicy+floodAid, "spare=standby", "hopewell=neighbour", "county=county")
	standby := r.configure("spare", townPolicy+floodAid, "main=primary", "hopewell=neighbour", "county=county")
	hopewell := r.configure("hopewell", townPolicy, "main=neighbour", "spare=neighbour", "county=county")
	county := r.configure("county", `town "Mercer" { timezone = "UTC" }`, "main=township", "spare=township", "hopewell=township")
	county.address = "none"
	county.launch()
	all := []*station{primary, standby, hopewell}
	for _, s := range all {
		s.start()
	}
	for _, s := range all {
		s.awaitPeers()
	}

	t.Log("mutual aid")
	primary.node.Direct(resident, "!flood the cellar is full")
	awaitText(engineNode, "mutual aid | From: main #1", hopewell)
	hopewell.node.Direct(engineNode, "!ack 1")
	awaitText(resident, "Engine 22 (hopewell) accepted call #1. Help is coming.", primary)
	county.await("the acceptance", func() bool {
		seen := county.peers().Incidents
		return len(seen) == 1 && seen[0].Status == "accepted"
	})
	if out, _ := county.command("peers"); !strings.Contains(out, "the cellar is full") || !county.status().OK {
		t.Errorf("the county sees:\n%s\n%+v", out, county.status())
	}
	hopewell.node.Direct(engineNode, "!close 1")
	for _, s := range all {
		s.awaitCalls()
	}

	t.Log("a take-over")
	primary.node.Direct(resident, "!fire the barn")
	standby.awaitCalls("fire waiting")
	primary.kill()
	awaitText(engineNode, "the barn", standby)
	standby.node.Direct(engineNode, "!ack")
	awaitText(resident, "Engine 22 accepted", standby)
	primary.start()
	primary.awaitCalls("fire accepted")
	primary.node.Direct(engineNode, "!close")
	standby.awaitCalls()

	t.Log("a partition")
	r.lines["spare"].Cut()
	shout(900, "!ems a fall", primary, standby)
	awaitText(medicNode, "a fall", primary)
	awaitText(medicNode, "a fall", standby)
	standby.node.Direct(engineNode, "!police a break-in")
	awaitText(medicNode, "a break-in", standby)
	primary.node.Direct(medicNode, "!ack")
	primary.awaitCalls("ems accepted")
	r.lines["spare"].Heal()
	primary.awaitCalls("ems accepted", "police waiting")
	standby.awaitCalls("ems accepted", "police waiting")
	county.await("two incidents", func() bool { return len(county.peers().Incidents) == 2 })

	for _, s := range append(all, county) {
		s.stop()
		if out, code := s.command("audit", "verify", "--replay"); code != 0 {
			t.Errorf("the log does not replay: %s\n%s", out, s.log.String())
		}
	}
	if changed := query[struct{ Incidents, Changed int }](primary, "policy", "dry-run"); changed.Incidents < 3 || changed.Changed != 0 {
		t.Errorf("a dry-run of the same policy: %+v", changed)
	}
	primary.must(os.WriteFile(filepath.Join(primary.dir, "policies", "more.hcl"), []byte(`route "all" { page = [peer.hopewell] }`), 0o644))
	if out, _ := primary.command("policy", "dry-run"); !strings.Contains(out, "hopewell") {
		t.Errorf("a dry-run of more aid:\n%s", out)
	}
}

func TestAPolicyThatPagesANeighbourIsExplainedAndTested(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	key, _ := newStation(t).command("peers", "key")
	s.writePolicy(townPolicy + floodAid + fmt.Sprintf(`bridge "peers" "county" { url = "mqtt://127.0.0.1:1" }
peer "hopewell" {
  key  = %q
  role = "neighbour"
}`, strings.TrimSpace(key)))
	if got := query[report.Explanation](s, "policy", "explain", "--kind", "flood").Page; !slices.Equal(got, []string{"peer.hopewell"}) {
		t.Errorf("explain pages %v", got)
	}
	if out, code := s.command("policy", "test"); code != 0 {
		t.Error(out, s.log.String())
	}
}
