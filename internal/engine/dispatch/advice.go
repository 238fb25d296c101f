package dispatch

import (
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// Limits that keep a model's notes to about one packet.
const (
	maxFacts          = 6
	maxFactLabelBytes = 16
	maxFactValueBytes = 60
	// maxMediaFactBytes has room for what can be said in ten seconds.
	maxMediaFactBytes = 200
)

// Advice is what plugins have made of an incident. It is kept apart from the
// history, where it could push out the caller's own words.
type Advice struct {
	Severity int    `json:"severity,omitempty"`
	Notes    []Note `json:"notes,omitempty"`
	Changes  int    `json:"changes,omitempty"`
}

// A Note is one piece of Advice, as responders read it.
type Note struct {
	Key    string `json:"key"`
	Text   string `json:"text"`
	Change int    `json:"change"` // the count of Changes when it was written
}

// note keeps the latest text for each key, and reports whether that is news.
func (a *Advice) note(key, text string) bool {
	i := slices.IndexFunc(a.Notes, func(n Note) bool { return n.Key == key })
	switch {
	case i >= 0 && strings.EqualFold(a.Notes[i].Text, text):
		return false
	case i >= 0:
		a.Notes = slices.Delete(a.Notes, i, i+1)
	case len(a.Notes) == 2*maxFacts:
		a.Notes = slices.Delete(a.Notes, 0, 1)
	}
	a.Changes++
	a.Notes = append(a.Notes, Note{Key: key, Text: text, Change: a.Changes})
	return true
}

func (a *Advice) since(told int) string {
	var texts []string
	for _, n := range a.Notes {
		if n.Change > told {
			texts = append(texts, n.Text)
		}
	}
	return strings.Join(texts, "; ")
}

// heeded is the advised severity as far as routes are to see it.
func (a *Advice) heeded(p *policy.Policy) int {
	if p.Advice.RerouteOnSeverity {
		return a.Severity
	}
	return 0
}

// Severity is the highest of the incident's needs and of what plugins advise.
func (inc *Incident) Severity() int {
	severity := inc.Advice.Severity
	for _, need := range inc.Needs {
		severity = max(severity, need.Severity)
	}
	return severity
}

func (h *hearing) weighForIncident(number int, r *sdk.Response) {
	inc := h.incidents.edit(number)
	if inc == nil {
		return
	}
	if h.may(sdk.ActionFacts, len(r.Facts) > 0) {
		h.weighFacts(inc, r.Facts[:min(len(r.Facts), maxFacts)])
	}
	if severity := min(r.Severity, policy.HighestSeverity); h.may(sdk.ActionSeverity, severity > inc.Severity()) {
		h.take(sdk.ActionSeverity)
		inc.Advice.Severity = severity
		inc.Advice.note("!severity", h.say(policy.MsgNoteSeverity, policy.Holes{Count: severity}))
		if h.policy.Advice.RerouteOnSeverity {
			h.reroute(inc, inc.Needs, "severity")
		}
	}
	if h.may(sdk.ActionSuggest, len(r.Suggest) > 0) {
		for _, name := range r.Suggest[:min(len(r.Suggest), len(h.policy.Kinds))] {
			h.weighSuggestion(inc, name)
		}
	}
	h.brief(inc)
}

func (h *hearing) weighFacts(inc *Incident, facts []sdk.Fact) {
	news, room := false, maxFactValueBytes
	if h.item != "" {
		room = maxMediaFactBytes
	}
	for _, fact := range facts {
		label := radiotext.Cut(radiotext.Inert(fact.Label), maxFactLabelBytes)
		value := abridge(radiotext.Inert(fact.Value), room)
		if why := h.policy.Objection(radiotext.Clean(fact.Label + " " + fact.Value)); why != "" {
			h.refuse(sdk.ActionFacts, why)
		} else if label != "" && value != "" {
			news = inc.Advice.note(strings.ToLower(label)+h.item, label+": "+value) || news
		}
	}
	if news {
		h.take(sdk.ActionFacts)
	}
}

// abridge cuts a text that is too long, and shows that it has.
func abridge(text string, bytes int) string {
	if len(text) > bytes {
		return radiotext.Cut(text, bytes) + "…"
	}
	return text
}

func (h *hearing) weighSuggestion(inc *Incident, name string) {
	kind, err := h.policy.ParseKind(name)
	switch {
	case err != nil:
		h.refuse(sdk.ActionSuggest, "there is no such kind of emergency")
	case inc.needIndex(kind) >= 0:
	case inc.Advice.note("!"+string(kind), h.say(policy.MsgNoteSuggested, policy.Holes{Kind: h.policy.KindName(kind)})):
		h.take(sdk.ActionSuggest)
		if slices.Contains(h.policy.Advice.PageSuggested, kind) {
			h.call(h.node(inc.Caller), call{kinds: []policy.Kind{kind}, words: inc.Needs[0].Words, origin: ByAdvice})
		}
	}
}
