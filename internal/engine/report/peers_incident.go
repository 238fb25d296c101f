package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// calls groups peers' accounts by the call that they are of. It leaves out calls that all have closed.
func (v View) calls() (calls [][]*dispatch.Shared) {
	index := map[event.Mark]int{}
	for _, closed := range []bool{false, true} {
		for shared := range v.State.Shared() {
			if (shared.Report.Closed != nil) != closed || v.Policy.Peer(shared.From) == nil {
				continue
			}
			marks := shared.Report.Marks()
			known := slices.IndexFunc(marks, func(m event.Mark) bool { return index[m] != 0 })
			if known < 0 && closed {
				continue
			}
			place := len(calls) + 1
			if known < 0 {
				calls = append(calls, nil)
			} else {
				place = index[marks[known]]
			}
			calls[place-1] = append(calls[place-1], shared)
			for _, mark := range marks {
				index[mark] = place
			}
		}
	}
	return calls
}

func (v View) isStale(account *dispatch.Shared) bool {
	peer := v.State.Peer(account.From)
	return account.Unconfirmed || peer == nil || peer.Silent
}

// peerIncident goes by the best account: a current one, and of the township whose call it is.
func (v View) peerIncident(accounts []*dispatch.Shared) (inc PeerIncident, open bool) {
	standing := slices.DeleteFunc(slices.Clone(accounts), func(a *dispatch.Shared) bool { return a.Report.Closed != nil || v.isOvertaken(a, accounts) })
	if len(standing) == 0 {
		return inc, false
	}
	doubt := func(a *dispatch.Shared) int {
		return slices.Index([]bool{!v.isStale(a) && !a.Report.Aid, !v.isStale(a), true}, true)
	}
	best := slices.MinFunc(standing, func(a, b *dispatch.Shared) int { return cmp.Or(doubt(a)-doubt(b), cmp.Compare(b.At, a.At)) })
	inc = v.account(best)
	for _, account := range standing {
		if name := v.Policy.Peer(account.From).Name; !slices.Contains(inc.Gateways, name) {
			inc.Gateways = append(inc.Gateways, name)
		}
		if v.State.Incident(account.Local) != nil {
			inc.Local = account.Local
		}
	}
	return inc, true
}

// isOvertaken reports whether a call has been closed, here or elsewhere, since
// the account's gateway was last heard.
func (v View) isOvertaken(account *dispatch.Shared, all []*dispatch.Shared) bool {
	if v.isStale(account) && account.Local != 0 && v.State.Incident(account.Local) == nil {
		return true
	}
	return slices.ContainsFunc(all, func(other *dispatch.Shared) bool {
		unheard := v.isStale(account) || v.State.Peer(account.From).HeardAt < other.At
		return unheard && other.Report.Closed != nil && !other.Report.Aid && other.Report.Covers(account.Report.Marks())
	})
}

func (v View) account(shared *dispatch.Shared) PeerIncident {
	theirs := &shared.Report
	inc := PeerIncident{
		ID: shared.From + " " + theirs.ID, Gateway: v.Policy.Peer(shared.From).Name, Number: theirs.Number, Status: peerStatus(theirs),
		Severity: theirs.Severity, Opened: theirs.Opened.In(v.Policy.Town.Zone), CallerName: theirs.CallerName,
		Crew: []string{}, Position: v.position(shared.Fix), Stale: v.isStale(shared),
	}
	var words []string
	for _, need := range theirs.Needs {
		inc.Kinds, inc.Mayday = append(inc.Kinds, need.Kind), inc.Mayday || need.Origin == string(dispatch.ByMayday)
		if need.Words != "" && !slices.Contains(words, need.Words) {
			words = append(words, need.Words)
		}
		if by := need.Accepted; by != nil && by.Name != "" && !slices.Contains(inc.Crew, by.Name) {
			inc.Crew = append(inc.Crew, by.Name)
		}
	}
	inc.Words = strings.Join(words, "; ")
	return inc
}

func peerStatus(theirs *event.PeerIncident) string {
	if slices.ContainsFunc(theirs.Needs, func(n event.PeerNeed) bool { return n.Accepted == nil }) {
		return "waiting"
	}
	for _, progress := range []dispatch.Progress{dispatch.Onscene, dispatch.Enroute} {
		if slices.ContainsFunc(theirs.Crew, func(c event.PeerCrew) bool { return c.Progress == string(progress) }) {
			return string(progress)
		}
	}
	return string(dispatch.Accepted)
}
