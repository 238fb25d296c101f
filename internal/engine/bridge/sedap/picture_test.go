package sedap

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

func placed(topic feed.Topic, id string) feed.Notice {
	return feed.Notice{Topic: topic, Subject: "node/" + id, Node: &feed.Node{ID: id, Position: &feed.Position{Lat: 40, Lon: -74}}}
}

func deletesEngine(p *picture) bool {
	gone := feed.Notice{Topic: feed.Responders, Subject: "node/engine", Change: feed.Closed, Node: &feed.Node{ID: "engine"}}
	return strings.Contains(fmt.Sprint(p.lines(gone, noon)), "engine;TRUE")
}

func TestAContactsDeletionIsWrittenAgainAfterAFailure(t *testing.T) {
	p := pictureOf(policy.SEDAP10)
	p.lines(placed(feed.Responders, "engine"), noon)
	first, needless := deletesEngine(p), deletesEngine(p)
	p.forget()
	if retry := deletesEngine(p); !first || needless || !retry {
		t.Errorf("deleted at first: %t, again: %t, after a failure: %t", first, needless, retry)
	}
}

func TestInventedNodesFillNoMemoryAndCrowdOutNoResponder(t *testing.T) {
	p := pictureOf(policy.SEDAP10)
	for i := range maxShown + 10 {
		p.lines(placed(feed.Nodes, fmt.Sprint(i)), noon)
	}
	p.lines(placed(feed.Responders, "engine"), noon)
	if len(p.shown) > maxShown+1 || !deletesEngine(p) {
		t.Errorf("%d contacts are kept", len(p.shown))
	}
}
