package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

var remoteOutcomes = map[event.RemoteOutcome]string{
	event.RemoteCalled:    "was taken as a call",
	event.RemoteHeld:      "waits its turn to page",
	event.RemoteDuplicate: "was a copy of an earlier one",
	event.RemoteEcho:      "was one of this gateway's own incidents",
	event.RemoteUnpaged:   "paged nobody",
}

func (narrator) remote(r event.RemoteCall) string {
	return fmt.Sprintf("A message on the link %s %s%s%s", r.Link, remoteOutcomes[r.Outcome], aside(", because %s", r.Reason), saying(r.Message))
}
