package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// tailor strips a report to what one peer may know, and has a use for.
func tailor(report event.PeerIncident, p *policy.Peer) event.PeerIncident {
	report.Needs, report.Crew = slices.Clone(report.Needs), slices.Clone(report.Crew)
	withholdComposed(&report, p)
	hideCaller(&report, p)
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
	if p.Role.Twin() {
		return report
	}
	if report.Virtual { // its id is made from a name, which could be guessed back
		report.Caller = ifShared(report.Caller, p, policy.ShareNames)
	}
	report.Leads, report.Virtual, report.Unattended, report.Threat = false, false, false, event.PeerThreat{}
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

// hideCaller keeps what a peer is not told of the caller out of a report's texts.
func hideCaller(report *event.PeerIncident, p *policy.Peer) {
	var secrets []string
	if !p.Shares(policy.ShareCaller) {
		secrets = append(secrets, report.Caller.String())
	}
	if !p.Shares(policy.ShareNames) {
		secrets = append(secrets, report.CallerName)
	}
	for i, need := range report.Needs {
		report.Needs[i].Words = radiotext.Hide(need.Words, secrets)
	}
	report.Said = slices.Clone(report.Said)
	for i, line := range report.Said {
		report.Said[i].Text = radiotext.Hide(line.Text, secrets)
	}
	if c := report.Closed; c != nil {
		report.Closed = &event.PeerClose{By: c.By, Reason: radiotext.Hide(c.Reason, secrets)}
	}
}

// withholdComposed leaves out the words that the gateway wrote, unless all that they can hold is shared.
func withholdComposed(report *event.PeerIncident, p *policy.Peer) {
	if p.Shares(policy.ShareNames) && p.Shares(policy.ShareCaller) && p.Shares(policy.SharePosition) {
		return
	}
	var withheld []string // advice may have copied them to a later need
	for i, need := range report.Needs {
		if Origin(need.Origin).Composed() || slices.Contains(withheld, need.Words) {
			withheld, report.Needs[i].Words = append(withheld, need.Words), ""
		}
		if Origin(need.Origin) == ByOverflow {
			report.Said = nil
		}
	}
}
