package atlas

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// peerMarkers are other gateways' incidents, but for those that are ours too, and their responders.
func peerMarkers(v report.View) (markers []Marker) {
	peers := v.Peers()
	for _, inc := range slices.DeleteFunc(peers.Incidents, func(inc report.PeerIncident) bool { return inc.Local != 0 }) {
		kind := strings.ToUpper(strings.Join(inc.Kinds, "+"))
		if inc.Mayday {
			kind += " MAYDAY"
		}
		markers = append(markers, Marker{
			ID: "peer " + inc.ID, Type: PeerIncident, Name: fmt.Sprintf("%s #%d %s", inc.Gateway, inc.Number, kind),
			Status: inc.Status, Position: inc.Position, Stale: inc.Stale || isOld(v, inc.Position), Kind: kind, Words: inc.Words,
		})
	}
	for i, r := range peers.Responders {
		markers = append(markers, Marker{
			ID: fmt.Sprint("peer responder ", i), Type: PeerResponder, Name: fmt.Sprintf("%s (%s)", cmp.Or(r.Name, "Responder"), r.Gateway),
			Status: "observed", Position: r.Position, Stale: isOld(v, r.Position),
		})
	}
	return markers
}

func isOld(v report.View, p *report.Position) bool {
	return p != nil && p.Source != "manual" && (p.AgeSeconds == nil || float64(*p.AgeSeconds) > v.Policy.Position.StaleAfter.Seconds())
}
