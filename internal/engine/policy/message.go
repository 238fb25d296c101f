package policy

import (
	"fmt"
	"strings"
)

// Holes are the values that a message's text can use. The catalogue says which
// of them each message has. Users' own text in them is already inert.
type Holes struct {
	Town      string `expr:"town"`
	Number    int    `expr:"number"`
	Kind      string `expr:"kind"`
	Caller    string `expr:"caller"`
	Node      string `expr:"node"` // the caller's id
	Time      string `expr:"time"` // of the call, in the town's zone: "22:05"
	Responder string `expr:"responder"`
	Words     string `expr:"words"`
	Flags     string `expr:"flags"`
	Notes     string `expr:"notes"`
	List      string `expr:"list"`
	Options   string `expr:"options"`
	Duration  string `expr:"duration"`
	Count     int    `expr:"count"`

	Position    string `expr:"position"`
	Coordinates string `expr:"coordinates"`
	Uncertainty string `expr:"uncertainty"`
	Distance    string `expr:"distance"`
	Age         string `expr:"age"`
	Source      string `expr:"source"`

	Queue      int `expr:"queue"`
	Nodes      int `expr:"nodes"`
	Responders int `expr:"responders"`
	Incidents  int `expr:"incidents"`
	Triage     int `expr:"triage"`
	Restricted int `expr:"restricted"`
}

// Render fills in a message. It always returns something to send: if the
// township's text fails or comes out empty, the default's is returned with a
// Fault that says why.
func (p *Policy) Render(name Message, holes Holes) (string, *Fault) {
	holes.Town = p.Town.Name
	t := p.messages[name]
	text, err := t.render(&holes)
	if err == nil {
		return text, nil
	}
	fault := &Fault{Rule: fmt.Sprintf("message %q", name), Source: t.source, Cause: err.Error()}
	for err != nil && t.fallback != nil {
		t = t.fallback
		text, err = t.render(&holes)
	}
	return text, fault
}

func (c *compiler) message(b *body) {
	name := Message(b.label())
	holes, ok := catalogue[name]
	if !ok {
		var names []string
		for name := range catalogue {
			names = append(names, string(name))
		}
		b.reportLabel(mistake{summary: fmt.Sprintf("There is no message %q", name), remedy: suggest(b.label(), names) + " `tocsin policy defaults` shows them all."})
		b.attr("text")
		return
	}
	t := &template{source: b.source(), fallback: c.policy.messages[name]}
	b.require("text", `"[SOS] Call #{number} received."`)
	set(b, "text", &t.pieces, fromText(func(s string) ([]piece, error) {
		return parseTemplate(s, Holes{}, strings.Fields(holes+" town"))
	}))
	c.policy.messages[name] = t
	if name == MsgPage && t.pieces != nil {
		c.checkPage(b, t)
	}
}

// checkPage refuses a page that would leave a responder unable to act.
func (c *compiler) checkPage(b *body, t *template) {
	sample := Holes{Number: 987654, Kind: "<kind>", Caller: "<caller>", Position: "<position>", Words: "<words>", Flags: "<flags>"}
	text, err := t.render(&sample)
	if err != nil {
		return // at run time the default page takes its place
	}
	at := b.attr("text").Range()
	if !strings.Contains(text, "987654") {
		b.errorAt(at, "This page lacks the incident's number", "Put {number} in it: responders need it for !ack.")
	}
	for _, hole := range []string{"kind", "caller", "position", "words", "flags"} {
		if !strings.Contains(strings.ToLower(text), "<"+hole+">") {
			b.warnAt(at, fmt.Sprintf("This page lacks {%s}", hole), "Responders will not be told it.")
		}
	}
}
