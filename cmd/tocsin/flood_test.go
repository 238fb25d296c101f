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
			if open > maxOpen || alarmed != (says != "a position") {
				t.Errorf("%d incidents are open, and the alarms are %+v", open, status.Alarms)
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

// flood sends as fast as the gateway reads. Were it any faster, the node's answers
// would wait behind it, and the gateway would take the node for dead.
func (s *station) flood(ids int, says string) {
	const batch = 4000
	for i := range ids {
		from := 0x10000 + hal.NodeID(i)
		if says == "a position" {
			s.node.Position(from, fakenode.Place{Lat: 40.28, Lon: -74.72})
		} else {
			s.node.Channel(from, says)
		}
		if (i+1)%batch == 0 {
			mark := fmt.Sprint("mark ", i)
			s.node.Direct(medicNode, mark)
			s.await(mark, func() bool {
				return slices.ContainsFunc(s.status().Inbox, func(e report.InboxEntry) bool { return e.Text == mark })
			})
		}
	}
}
