package doctor

import (
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const wakeIt = "Check its id, and that it is switched on, in range and on the same channel. Then send !ping from it to the gateway"

func (e *exam) checkResponders() (findings []Finding) {
	switch {
	case e.policy == nil:
		return []Finding{Responders.skip(noPolicy)}
	case len(e.policy.Responders) == 0 && !e.onlyWatches():
		return []Finding{Responders.fault("The policy has no responder, so pages go to the channel and nobody can accept them").
			mend("Add a responder block for each radio that should be paged, and apply the policy")}
	}
	nodes := e.nodes()
	for _, r := range e.policy.Responders {
		if r.Peer != nil || r.Node == hal.VirtualNode(r.Client) {
			continue
		}
		for _, f := range e.checkResponder(r, nodes[r.Node]) {
			findings = append(findings, f.about(r.Label))
		}
	}
	return orElse(findings, Responders.skip("No responder has a radio"))
}

func (e *exam) onlyWatches() bool {
	if e.gateway.isIdle() {
		return len(e.addresses()) == 0
	}
	return e.gateway.condition == running && len(e.gateway.status.Radios) == 0
}

// checkResponder takes the zero Node for one that nothing is known of.
func (e *exam) checkResponder(r *policy.Responder, n report.Node) []Finding {
	if slices.ContainsFunc(e.answering(), func(own report.Radio) bool { return own.Node == r.Node }) {
		return []Finding{Responders.fault("%s has the node id of the gateway's own radio, which cannot page itself", r.Name).
			mend("Put the id of the responder's radio in the policy, and apply it")}
	}
	key, heard := e.checkKey(r, n), e.checkHeard(r, n)
	if key.Status == OK {
		return []Finding{heard}
	}
	if heard.Status == OK {
		return []Finding{key}
	}
	return []Finding{key, heard}
}

// hasListened reports whether a node's absence from what is known means anything.
func (e *exam) hasListened() bool { return e.gateway.condition == running || len(e.answering()) > 0 }

func (e *exam) checkKey(r *policy.Responder, n report.Node) Finding {
	const rekey = "Read the public key on the responder's radio itself, put that in the policy, and apply it"
	pinned := r.Key
	if pinned.IsZero() {
		pinned = n.Key
	}
	if detail, raised := e.alarm("key_changed:" + r.Label); raised {
		return Responders.fault("%s", detail).mend(rekey)
	}
	switch held := e.keyInRadio(r.Node); {
	case !held.IsZero() && held != pinned:
		return Responders.fault("%s (%s) is pinned to the key %s, and the gateway's radio holds %s for it. If that is its key now, it cannot read its pages", r.Name, r.Node, pinned, held).mend(rekey)
	case !r.Key.IsZero():
		return Responders.ok("Its key is pinned")
	case !pinned.IsZero():
		return Responders.warn("%s (%s) has no key in the policy, so the first one heard is trusted", r.Name, r.Node).
			mend("Compare this with the public key on that radio, and add it to the responder's block: key = %q", pinned)
	case !e.hasListened():
		return Responders.skip("%s (%s) has no key in the policy, and no radio could be asked for one", r.Name, r.Node)
	}
	return Responders.fault("%s (%s) has no key, so it cannot be sent a direct page", r.Name, r.Node).mend(rekey)
}

func (e *exam) keyInRadio(id hal.NodeID) hal.Key {
	for _, v := range e.visits {
		if i := slices.IndexFunc(v.Nodes, func(n hal.KnownNode) bool { return n.Node == id }); i >= 0 {
			return v.Nodes[i].Key
		}
	}
	return hal.Key{}
}

func (e *exam) checkHeard(r *policy.Responder, n report.Node) Finding {
	if detail, raised := e.alarm(dispatch.UnreachableAlarm + r.Label); raised {
		return Responders.fault("%s", detail).mend(wakeIt)
	}
	// While the gateway is stopped, only its radio's table can show a silence.
	isWatched := e.gateway.condition == running || slices.ContainsFunc(e.visits, func(v Visit) bool {
		return v.HeardSeconds(r.Node, e.clock.Wall) != nil
	})
	switch {
	case n.HeardSeconds != nil && !e.isStale(n):
		return Responders.ok("%s (%s) has its key pinned, and was heard %s ago", r.Name, r.Node, spokenSeconds(*n.HeardSeconds))
	case n.HeardSeconds != nil && isWatched:
		return Responders.warn("%s (%s) has not been heard for %s", r.Name, r.Node, spokenSeconds(*n.HeardSeconds)).mend(wakeIt)
	case isWatched, e.hasListened() && n.HeardSeconds == nil && e.keyInRadio(r.Node).IsZero():
		return Responders.warn("%s (%s) has not been heard yet", r.Name, r.Node).mend(wakeIt)
	}
	return Responders.skip("%s, and no radio says when %s (%s) was last heard", e.gateway.whyNotRunning(), r.Name, r.Node)
}
