package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

// memoryCapMB is all that a Raspberry Pi Zero 2 has.
const memoryCapMB = 512

var invented = flag.Int("invented", 0, "flood the default policy with this many node ids, in place of a small limit with a few")

func TestInventedNodesLeaveTheGatewayBoundedAndObeyingItsResponders(t *testing.T) {
	t.Parallel()
	ids, maxOpen := 300, 20
	if *invented > 0 {
		ids, maxOpen = *invented, 1000
	}
	for _, says := range []string{"a position", "!fire", "!911"} {
		t.Run(says, func(t *testing.T) {
			s := newStation(t)
			s.writePolicy(fmt.Sprintf("%sdispatch { max_open = %d }\n", townPolicy, maxOpen))
			s.start()
			s.node.Direct(resident, "!fire barn")
			s.expect(engineNode, "barn")
			s.flood(ids, says)
			s.node.Direct(engineNode, "!ack 1")
			s.await("the acceptance", func() bool { return strings.Contains(s.log.String(), "accepted") })

			status := s.status()
			open := status.OpenIncidents
			alarmed := slices.ContainsFunc(status.Alarms, func(a report.Alarm) bool { return a.Name == "overload" })
			if open > maxOpen+1 || alarmed != (says != "a position") {
				t.Errorf("%d incidents are open, and the alarms are %+v", open, status.Alarms)
			}
			if connections := strings.Count(s.log.String(), "radio connected"); connections != 1 {
				t.Errorf("the radio was connected %d times", connections)
			}
			if status.Nodes > dispatch.MaxNodes {
				t.Errorf("%d nodes are kept", status.Nodes)
			}
			peak := s.peakMB()
			if t.Logf("%d open, %.0f MB at most", open, peak); peak > memoryCapMB {
				t.Errorf("the gateway took %.0f MB", peak)
			}
			s.stop()
		})
	}
}

// flood is as fast as the node can write, which is far faster than the gateway reads.
func (s *station) flood(ids int, says string) {
	for i := range ids {
		from := 0x10000 + hal.NodeID(i)
		if says == "a position" {
			s.node.Position(from, fakenode.Place{Lat: 40.28, Lon: -74.72})
		} else {
			s.node.Channel(from, says)
		}
	}
}
