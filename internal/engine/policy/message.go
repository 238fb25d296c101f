package policy

import (
	"fmt"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/tocsin-mesh/tocsin/internal/hal"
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

	Place string `expr:"place"`

	Name  string  `expr:"name"` // of the node that set off a trigger
	Fence string  `expr:"fence"`
	Value float64 `expr:"value"`
	Level string  `expr:"level"` // of a threat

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
	return p.render(p.messages[name], holes)
}

func (p *Policy) render(t *template, holes Holes) (string, *Fault) {
	holes.Town = p.Town.Name
	text, err := t.render(&holes)
	if err == nil {
		return text, nil
	}
	fault := &Fault{Rule: t.rule, Source: t.source, Cause: err.Error()}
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
	t := &template{rule: fmt.Sprintf("message %q", name), source: b.source(), fallback: c.policy.messages[name]}
	b.require("text", `"[SOS] Call #{number} received."`)
	set(b, "text", &t.pieces, fromText(func(s string) ([]piece, error) {
		return parseTemplate(s, holes)
	}))
	c.policy.messages[name] = t
	if t.pieces == nil || isDefault(b.header()) {
		return
	}
	c.checkLength(b, t)
	if name == MsgPage {
		c.checkPage(b, t)
	}
	if name == MsgDigest || name == MsgDigestEntry {
		checkDigest(b, t)
	}
}

// checkLength warns of a text that takes two packets even with ordinary values
// in its holes and no words from anyone.
func (c *compiler) checkLength(b *body, t *template) {
	text, _ := t.render(&Holes{
		Town: c.policy.Town.Name, Number: 12, Kind: "POLICE", Caller: "120 Birch Lane", Name: "120 Birch Lane", Node: "!aabbccdd",
		Time: "22:05", Responder: "Engine 22", Duration: "10 min", Options: c.policy.Menu.Options(),
		Position: "GPS: 40.28350,-74.72850 ±2.9km, 55 min old",
	})
	c.warnIfLong(b.attr("text").Range(), text)
}

func (c *compiler) warnIfLong(at hcl.Range, text string) {
	if len(text) > hal.MaxText {
		c.warnAt(at, fmt.Sprintf("This text comes to about %d bytes, and a packet holds %d", len(text), hal.MaxText),
			"It will be split, which takes a further turn on the radio each time. Shorten it if you can; accented letters count twice.")
	}
}

// checkDigest refuses a digest, or an entry of one, that would hide a call.
func checkDigest(b *body, t *template) {
	text, err := t.render(&Holes{Number: 987654, List: "987654", Kind: "FIRE", Caller: "Birch", Position: "here", Words: "barn"})
	if err == nil && !strings.Contains(text, "987654") {
		b.errorAt(b.attr("text").Range(), "This text lacks the calls' numbers", `Put {list} in "digest" and {number} in "digest_entry": responders need them for !ack.`)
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
