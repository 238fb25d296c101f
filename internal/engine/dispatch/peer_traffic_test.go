package dispatch_test

import (
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// traffic counts the messages between gateways, and their bytes before sealing, while story is played.
func traffic(t *testing.T, story func(*county)) (messages, bytes int) {
	c := newCounty(t)
	for _, node := range []hal.NodeID{birchLane, ourEngine, ourMedic} {
		c.main.hear(hal.Position{Header: hal.Header{From: node}, Fix: hal.Fix{Lat: 40.28351, Lon: -74.72852, Uncertainty: 10}})
	}
	c.run(2 * time.Minute)
	c.sent, c.bytes = 0, 0
	start := c.now
	story(c)
	c.run(time.Hour - c.now.Sub(start))
	return c.sent, c.bytes
}

func halfHourCall(command string, responder hal.NodeID, at func(*county) *site) func(*county) {
	return func(c *county) {
		c.shout(birchLane, command+" smoke from the kitchen, two people inside", c.main, c.spare)
		for _, answer := range []string{"yes", "no", "the back door"} {
			c.run(20 * time.Second)
			c.text(birchLane, c.main, answer)
		}
		for _, order := range []string{"!ack", "!enroute", "!onscene"} {
			c.text(responder, at(c), order)
			c.run(3 * time.Minute)
		}
		c.run(20 * time.Minute)
		c.text(responder, at(c), "!close")
	}
}

// docs/gateways.md sizes a county by these figures.
func TestTrafficBetweenGatewaysIsAsDocumented(t *testing.T) {
	idle, idleBytes := traffic(t, func(*county) {})
	own, ownBytes := traffic(t, halfHourCall("!fire", ourEngine, func(c *county) *site { return c.main }))
	aid, aidBytes := traffic(t, halfHourCall("!flood", theirEngine, func(c *county) *site { return c.hopewell }))
	t.Logf("an idle hour: %d messages, %d bytes", idle, idleBytes)
	t.Logf("an incident adds: %d messages, %d bytes", own-idle, ownBytes-idleBytes)
	t.Logf("one with mutual aid adds: %d messages, %d bytes", aid-idle, aidBytes-idleBytes)
	if idle != 144 || own-idle > 250 || aid-idle > 280 {
		t.Error("the figures have grown: work out the sizing again")
	}
}
