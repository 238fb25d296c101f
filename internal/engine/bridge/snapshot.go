package bridge

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// Snapshot is a notice of an incident for someone who asks, stripped as for a
// link. It counts as Opened until a crew accepts the incident, and its ID changes
// when the incident does.
func (h *Hub) Snapshot(v report.View, block *policy.Bridge, inc *dispatch.Incident) feed.Notice {
	gateway := h.Gateway(v.Policy)
	asker := link{hub: h, block: block}
	n := asker.incidentNotice(v, inc).Notice
	n.Time, n.Gateway, n.Town = h.host.Clock.Read().Wall.UTC(), gateway, v.Policy.Town.Name
	n.ID = fmt.Sprintf("%s.%x", n.Incident.UID, digest(*n.Incident))
	switch n.Incident.Status {
	case "waiting":
		n.Change = feed.Opened
	case "closed":
		n.Change, n.Time = feed.Closed, n.Incident.Closed
	}
	return n
}
