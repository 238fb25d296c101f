package dispatch_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	ourEngine   hal.NodeID = 0xe1
	ourMedic    hal.NodeID = 0xe2
	theirEngine hal.NodeID = 0xe3
	birchLane   hal.NodeID = 0xc1

	lawrence = `
town "Lawrence" { timezone = "UTC" }
responder "engine" {
  name  = "Engine 22"
  node  = "!000000e1"
  roles = ["fire"]
}
responder "medic" {
  node  = "!000000e2"
  roles = ["ems"]
}
command "flood" {}
route "flood" {
  on   = ["flood"]
  page = [peer.hopewell]
  escalate {
    after = "2m"
    page  = [responder.medic]
  }
}
`
	hopewell = `
town "Hopewell" { timezone = "UTC" }
responder "engine" {
  name  = "Engine 5"
  node  = "!000000e3"
  roles = ["fire", "ems"]
}
route "send_it_back" {
  on   = ["sos"]
  page = [peer.main]
}
`
	netStep = 500 * time.Millisecond
)

func peerBlocks(roles ...string) string {
	source := `bridge "peers" "county" { url = "mqtt://127.0.0.1" }` + "\n"
	for _, entry := range roles {
		label, role, _ := strings.Cut(entry, "=")
		var key policy.PeerKey
		copy(key[:], label)
		source += fmt.Sprintf("peer %q {\n key = %q\n role = %q\n}\n", label, key, role)
	}
	return source
}

// A county is several pure gateways, and a network that the test rules.
type county struct {
	t                              *testing.T
	main, spare, hopewell, console *site
	sites                          []*site
	now                            event.Tick
	transit                        []letter
	// delays gives the time that each copy of a message takes; none if it is lost.
	delays  func() []time.Duration
	texts   []spoken
	packets uint32
	sent    int // messages between gateways
	bytes   int
}

type site struct {
	*rig
	label     string
	down, cut bool
	records   []event.Record
}

type letter struct {
	due      event.Tick
	from, to string
	body     []byte
}

type spoken struct {
	at     event.Tick
	by     *site
	to     hal.NodeID
	caller hal.NodeID // of the incident, for a page
	text   string
}

func newCounty(t *testing.T) *county {
	c := &county{t: t, now: event.Tick(time.Second), delays: func() []time.Duration { return []time.Duration{0} }}
	c.main = c.add("main", lawrence+peerBlocks("spare=standby", "hopewell=neighbour", "console=county"))
	c.spare = c.add("spare", lawrence+peerBlocks("main=primary", "hopewell=neighbour", "console=county"))
	c.hopewell = c.add("hopewell", hopewell+peerBlocks("main=neighbour", "spare=neighbour", "console=county"))
	c.console = c.add("console", `town "Mercer" { timezone = "UTC" }`+"\n"+peerBlocks("main=township", "spare=township", "hopewell=township"))
	for _, s := range c.sites {
		c.connect(s)
	}
	c.run(5 * time.Second)
	return c
}

func (c *county) add(label, source string) *site {
	s := &site{rig: newRig(c.t, compile(c.t, source)), label: label, cut: true}
	s.onStep = func(_ event.Input, records []event.Record) {
		s.records = append(s.records, records...)
		for _, record := range records {
			if played, ok := record.(event.Exercised); ok {
				record = played.Record
			}
			switch r := record.(type) {
			case event.PeerSent:
				c.post(s, r)
			case event.Transmitted:
				said := spoken{at: s.now, by: s, to: r.To, text: r.Text}
				if inc := s.state.Recent(r.Incident); inc != nil && r.Purpose == event.ForPage {
					said.caller = inc.Caller
				}
				c.texts = append(c.texts, said)
			}
		}
	}
	s.now = c.now
	s.boot(false)
	c.sites = append(c.sites, s)
	return s
}

func (c *county) site(label string) *site {
	return c.sites[slices.IndexFunc(c.sites, func(s *site) bool { return s.label == label })]
}

func (c *county) post(from *site, r event.PeerSent) {
	body, err := json.Marshal(r.Message)
	if err != nil || !r.Message.Valid() {
		c.t.Fatalf("%s sent what no peer would take: %s %v", from.label, body, err)
	}
	if c.sent, c.bytes = c.sent+1, c.bytes+len(body); from.cut {
		return
	}
	for _, delay := range c.delays() {
		c.transit = append(c.transit, letter{from.now.Add(delay), from.label, r.To, body})
	}
}

// connect does as the link does when it reaches the broker: what was in transit is void.
func (c *county) connect(s *site) {
	s.cut = false
	c.transit = slices.DeleteFunc(c.transit, func(l letter) bool { return l.from == s.label || l.to == s.label })
	for _, other := range c.sites {
		if other != s && !other.cut && !other.down {
			s.step(event.Input{Peer: &event.Peer{From: other.label, Met: true}})
			other.step(event.Input{Peer: &event.Peer{From: s.label, Met: true}})
		}
	}
}

func (c *county) revive(s *site) {
	s.down, s.cut = false, true
	s.boot(false)
	c.connect(s)
}

// backUp returns what puts a site back as it is now.
func (c *county) backUp(s *site) (restore func()) {
	rows := maps.Clone(s.rows)
	return func() {
		s.rows, s.state = rows, nil
		c.revive(s)
	}
}

func (c *county) deliver(l letter) {
	var m event.PeerMessage
	if err := json.Unmarshal(l.body, &m); err != nil {
		c.t.Fatal(err)
	}
	if to := c.site(l.to); !to.down && !to.cut {
		to.step(event.Input{Peer: &event.Peer{From: l.from, Message: &m}})
	}
}

func (c *county) run(d time.Duration) {
	for end := c.now.Add(d); c.now < end; {
		for delivered := 0; ; delivered++ {
			i := slices.IndexFunc(c.transit, func(l letter) bool { return l.due <= c.now })
			if i < 0 {
				break
			}
			if delivered > 10_000 {
				c.t.Fatalf("the gateways never stop talking: %s", c.transit[i].body)
			}
			l := c.transit[i]
			c.transit = slices.Delete(c.transit, i, i+1)
			c.deliver(l)
		}
		c.now = c.now.Add(netStep)
		for _, s := range c.sites {
			if !s.down {
				s.run(netStep)
			}
			s.now = c.now
		}
	}
}

// shout is one packet on the channel, which some sites hear.
func (c *county) shout(from hal.NodeID, body string, hearers ...*site) {
	c.packets++
	for _, s := range hearers {
		s.hear(hal.Text{Header: hal.Header{From: from, ID: c.packets}, Body: body})
	}
}

func (c *county) text(from hal.NodeID, to *site, body string) {
	c.packets++
	to.hear(hal.Text{Header: hal.Header{From: from, ID: c.packets}, Body: body, Direct: true, Key: keyOf(from)})
}

// told lists the sites that sent a node some words, once for each time.
func (c *county) told(to hal.NodeID, words string) (by []string) {
	for _, said := range c.texts {
		if said.to == to && strings.Contains(said.text, words) {
			by = append(by, said.by.label)
		}
	}
	return by
}

func (c *county) wantTold(to hal.NodeID, words string, by ...string) {
	c.t.Helper()
	if got := c.told(to, words); !slices.Equal(got, by) {
		c.t.Fatalf("%s got %q from %v, want from %v\n%s", to, words, got, by, c.transcript())
	}
}

func (c *county) transcript() string {
	var lines strings.Builder
	for _, said := range c.texts {
		fmt.Fprintf(&lines, "%v %s > %s: %s\n", time.Duration(said.at), said.by.label, said.to, said.text)
	}
	return lines.String()
}

func (c *county) wantOpen(main, spare, hopewell, console int) {
	c.t.Helper()
	got := [4]int{len(c.main.open()), len(c.spare.open()), len(c.hopewell.open()), len(c.console.peers().Incidents)}
	if want := [4]int{main, spare, hopewell, console}; got != want {
		c.t.Fatalf("open incidents at main, spare, hopewell and the console: %v, want %v\n%s", got, want, c.transcript())
	}
}

func (s *site) open() []*dispatch.Incident { return slices.Collect(s.state.Incidents()) }

func (s *site) peers() report.Peers {
	return report.View{State: s.state, Policy: s.policy, Now: s.now}.Peers()
}
