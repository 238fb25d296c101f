package bridge

import (
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// strip returns what a link may be told of a notice, and leaves the notice as it is.
func strip(n Notice, block *policy.Bridge) Notice {
	if n.Incident != nil {
		n.Incident = stripIncident(*n.Incident, block, "")
	}
	if n.Node = copyOf(n.Node); n.Node != nil {
		n.Node.Position = shared(n.Node.Position, block, policy.SharePosition)
		if n.Topic != feed.Responders {
			n.Node.Name = shared(n.Node.Name, block, policy.ShareNames)
		}
	}
	if n.Threat = copyOf(n.Threat); n.Threat != nil {
		n.Threat.Position = shared(n.Threat.Position, block, policy.SharePosition)
	}
	return n
}

// stripIncident copies field by field, so that a new one stays at home until it is listed here.
func stripIncident(whole feed.Incident, block *policy.Bridge, formerName string) *feed.Incident {
	var secrets []string
	if !block.Shares(policy.ShareCaller) {
		secrets = append(secrets, whole.Caller)
	}
	if !block.Shares(policy.ShareNames) {
		secrets = append(secrets, whole.CallerName, formerName)
	}
	if origin := dispatch.Origin(whole.Origin); origin.Composed() && !sharesComposed(block) {
		if whole.Words = ""; origin == dispatch.ByOverflow {
			whole.Transcript, whole.Advice = nil, nil
		}
	}
	inc := &feed.Incident{
		Number: whole.Number, UID: whole.UID, Kinds: whole.Kinds, Status: whole.Status, Severity: whole.Severity,
		Safe: whole.Safe, Opened: whole.Opened, Closed: whole.Closed, Origin: whole.Origin,

		Caller:     shared(whole.Caller, block, policy.ShareCaller),
		CallerName: shared(whole.CallerName, block, policy.ShareNames),
		Words:      radiotext.Hide(shared(whole.Words, block, policy.ShareWords), secrets),
		Position:   shared(whole.Position, block, policy.SharePosition),
		Crews:      shared(whole.Crews, block, policy.ShareCrews),
		Reason:     radiotext.Hide(shared(whole.Reason, block, policy.ShareTranscripts), secrets),
	}
	if inc.CallerName == whole.Caller {
		inc.CallerName = inc.Caller // a node without a name goes by its id
	}
	for _, line := range shared(whole.Transcript, block, policy.ShareTranscripts) {
		line.Text = radiotext.Hide(line.Text, secrets)
		inc.Transcript = append(inc.Transcript, line)
	}
	for _, note := range shared(whole.Advice, block, policy.ShareTranscripts) {
		inc.Advice = append(inc.Advice, radiotext.Hide(note, secrets))
	}
	return inc
}

func shared[T any](value T, block *policy.Bridge, detail policy.Detail) (zero T) {
	if block.Shares(detail) {
		return value
	}
	return zero
}

// sharesComposed reports whether a link may have all that the gateway can fill a call's words with.
func sharesComposed(block *policy.Bridge) bool {
	return block.Shares(policy.ShareNames) && block.Shares(policy.ShareCaller) && block.Shares(policy.SharePosition)
}

// idTellsName reports whether a node's id is made from a name that is not shared, and could be guessed back.
func idTellsName(node *dispatch.Node, block *policy.Bridge) bool {
	return node.Virtual && !block.Shares(policy.ShareNames)
}
