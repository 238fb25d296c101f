package dispatch_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// sentBy is all that a site has told a peer, or with "" any peer.
func sentBy(s *site, to string) string {
	var all strings.Builder
	for _, record := range s.records {
		if sent, ok := record.(event.PeerSent); ok && (to == "" || sent.To == to) {
			_ = json.NewEncoder(&all).Encode(sent.Message) // the county has encoded it already
		}
	}
	return all.String()
}

func TestANameThatIsNotSharedReachesNoNeighbourInATextOrAnID(t *testing.T) {
	c := newCounty(t)
	c.extend(`
trigger "smoke" {
  on = "detection"
  open {
    kind = "fire"
    text = "alarm at the home of {name}"
  }
}
`)
	c.main.hear(hal.NodeInfo{Node: birchLane, LongName: "Ada Quill"})
	c.main.hear(hal.NodeInfo{Node: inValley, LongName: "Bo Marsh"})
	c.text(birchLane, c.main, "!fire ADA QUILL here, the barn")
	c.main.hear(hal.Detection{Header: c.main.header(inValley), Text: "smoke"})
	c.main.step(event.Input{LAN: &event.LAN{Type: event.LANRaise, Room: "ops", Client: "walker"}})
	c.run(10 * time.Second)
	c.wantOpen(3, 3, 0, 3)
	for _, private := range []string{"QUILL", "Marsh", hal.VirtualNode("walker").String()} {
		for peer, want := range map[string]bool{"spare": true, "hopewell": false, "console": false} {
			if got := strings.Contains(sentBy(c.main, peer), private); got != want {
				t.Errorf("%s was told %q: %t", peer, private, got)
			}
		}
	}
	if told := sentBy(c.main, "hopewell"); !strings.Contains(told, "[caller] here, the barn") {
		t.Errorf("the neighbour was told %s", told)
	}
}

func TestTheOverflowNamesItsCallersToNoNeighbour(t *testing.T) {
	c := newCounty(t)
	c.main.apply(compile(t, lawrence+"dispatch { max_open = 10 }\n"+strings.Replace(peerBlocks("hopewell=neighbour"), "role =", "share = [\"words\", \"transcripts\"]\n role =", 1)))
	for i := range hal.NodeID(12) {
		c.main.hear(hal.NodeInfo{Node: birchLane + i, LongName: "Ada Quill"})
		c.text(birchLane+i, c.main, "!fire barn")
	}
	if told := sentBy(c.main, "hopewell"); !strings.Contains(told, `"origin":"overflow"`) || strings.Contains(told, "Quill") {
		t.Errorf("the neighbour was told %s", told)
	}
}

func TestAnExerciseReachesNoOtherGatewayAndARealCallDuringItDoes(t *testing.T) {
	c := newCounty(t)
	c.main.step(event.Input{Order: &event.Order{Verb: event.OrderDrillStart, By: "desk"}})
	c.main.step(event.Input{Order: &event.Order{Verb: event.OrderDrillCall, By: "desk", Kind: "fire", Words: "pretend gym"}})
	c.shout(birchLane, "!drill flood pretend cellar", c.main, c.spare, c.hopewell)
	c.run(3 * time.Minute)
	c.wantTold(ourMedic, "pretend cellar", "main")
	c.text(ourMedic, c.main, "!ack 3")
	c.text(ourEngine, c.main, "!spam 1")
	c.run(time.Minute)
	c.wantOpen(0, 0, 0, 0)
	if told := sentBy(c.main, ""); strings.Contains(told, "incident") || strings.Contains(told, "lockouts") {
		t.Fatalf("peers were told %s", told)
	}

	c.text(birchLane, c.main, "!flood true cellar")
	c.run(10 * time.Second)
	c.wantTold(theirEngine, "true cellar", "hopewell")
	c.main.step(event.Input{Order: &event.Order{Verb: event.OrderDrillEnd, By: "desk"}})
	c.run(time.Minute)
	c.wantOpen(1, 1, 1, 1)
	for _, said := range c.texts {
		if strings.Contains(said.text, "pretend") && (said.by != c.main || !strings.HasPrefix(said.text, "[EXERCISE]")) {
			t.Errorf("%s sent %q", said.by.label, said.text)
		}
	}
	if told := sentBy(c.main, ""); strings.Contains(told, "pretend") {
		t.Errorf("peers were told %s", told)
	}
}
