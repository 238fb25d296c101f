package dispatch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// reportOf is all that any peer may be told of an incident, but for its position.
func (s *step) reportOf(inc *Incident) event.PeerIncident {
	report := event.PeerIncident{
		ID: inc.sharedID(), Number: inc.Spoken(), Opened: inc.Opened.UTC(),
		Severity: inc.Severity(), Safe: inc.Safe, Aid: inc.isAid(), Leads: !inc.Twin.Quiet,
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

// tailor strips a report to what one peer may know, and has a use for.
func tailor(report event.PeerIncident, p *policy.Peer) event.PeerIncident {
	report.Needs, report.Crew = slices.Clone(report.Needs), slices.Clone(report.Crew)
	for i := range report.Needs {
		tailorNeed(&report.Needs[i], p)
	}
	if p.Role == policy.Neighbour { // which must not hear its own news back
		report.Crew = slices.DeleteFunc(report.Crew, func(c event.PeerCrew) bool { return strings.HasPrefix(c.Label, policy.PeerPrefix) })
	}
	for i, crew := range report.Crew {
		report.Crew[i] = tailorCrew(crew, p)
	}
	if c := report.Closed; c != nil {
		report.Closed = &event.PeerClose{By: tailorCrew(c.By, p), Reason: ifShared(c.Reason, p, policy.ShareTranscripts)}
	}
	report.Caller = ifShared(report.Caller, p, policy.ShareCaller)
	report.CallerName = ifShared(report.CallerName, p, policy.ShareNames)
	report.Said = ifShared(report.Said, p, policy.ShareTranscripts)
	report.Moves = ifShared(report.Moves, p, policy.SharePosition)
	if !p.Role.Twin() {
		report.Leads, report.Virtual, report.Unattended = false, false, false
	}
	return report
}

func tailorNeed(need *event.PeerNeed, p *policy.Peer) {
	need.Asked = slices.Contains(need.Paged, p.Responder.Label)
	need.Words = ifShared(need.Words, p, policy.ShareWords)
	if need.Accepted != nil {
		need.Accepted = new(tailorCrew(*need.Accepted, p))
	}
	if !p.Role.Twin() {
		need.Paged, need.Shown = nil, nil
	}
}

func tailorCrew(crew event.PeerCrew, p *policy.Peer) event.PeerCrew {
	if crew.Name = ifShared(crew.Name, p, policy.ShareCrews); !p.Role.Twin() {
		crew.Label = ""
	}
	return crew
}

func ifShared[T any](value T, p *policy.Peer, detail policy.Detail) (shared T) {
	if p.Shares(detail) {
		return value
	}
	return shared
}
