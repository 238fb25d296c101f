package dispatch

import (
	"fmt"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// reportOf is all that any peer may be told of an incident, but for its position.
func (s *step) reportOf(inc *Incident) event.PeerIncident {
	report := event.PeerIncident{
		ID: inc.sharedID(), Number: inc.Spoken(), Opened: inc.Opened.UTC(),
		Severity: inc.Severity(), Safe: inc.Safe, Aid: inc.isAid(), Leads: !inc.Twin.Quiet, Threat: inc.Twin.Threat,
		Caller: inc.Caller, CallerName: inc.CallerName, Unattended: inc.Unattended, Moves: inc.Moves - inc.PeerMoves,
	}
	if caller := s.nodes.get(inc.Caller); caller != nil {
		report.Virtual = caller.Virtual
	}
	for _, need := range first(inc.Needs, event.MaxPeerNeeds) {
		report.Needs = append(report.Needs, inc.reportNeed(need))
	}
	for _, page := range first(inc.Pages, event.MaxPeerLabels) {
		if page.Progress != "" {
			report.Crew = append(report.Crew, event.PeerCrew{Label: page.Responder, Name: page.Name, Progress: string(page.Progress)})
		}
	}
	for _, entry := range inc.History {
		if entry.From == FromCaller && entry.Call == "" && entry.Text != "" {
			report.Said = append(report.Said, event.PeerLine{Topic: entry.Topic, Text: entry.Text})
		}
	}
	if c := inc.Closure; c != nil {
		report.Closed = &event.PeerClose{By: event.PeerCrew{Label: c.By, Name: c.Name}, Reason: c.Reason}
	}
	return report
}

// sharedID has the time in it, since a gateway that is restored from a backup uses its numbers again.
func (inc *Incident) sharedID() string {
	return fmt.Sprintf("%d-%x", inc.Number, inc.Opened.UnixMilli())
}

func (inc *Incident) reportNeed(need *Need) event.PeerNeed {
	report := event.PeerNeed{
		Kind: string(need.Kind), Call: need.Call, Calls: slices.Clone(need.Calls),
		Words: need.Words, Origin: string(need.Origin), NoResponse: need.NoResponse,
		Paged: first(need.Paged, event.MaxPeerLabels), Shown: first(need.Shown, event.MaxPeerLabels),
	}
	if page := inc.page(need.AcceptedBy); page != nil {
		report.Accepted = &event.PeerCrew{Label: page.Responder, Name: page.Name}
	}
	return report
}

func first[T any](list []T, n int) []T { return slices.Clone(list[:min(len(list), n)]) }
