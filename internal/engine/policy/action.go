package policy

import (
	"fmt"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An Action is one thing that a trigger does.
type Action struct {
	Do     Deed
	Kind   Kind   // of the incident to open
	Plugin string // to call

	Instruction Instruction // for field devices

	// Whom to send to, besides the responders that Recipients gives.
	Subject bool // the node that set off the trigger
	Nodes   []hal.NodeID
	Fences  []*Fence

	targets []target
	text    *template
}

// A Deed is the type of an action's block.
type Deed string

// The deeds.
const (
	Send     Deed = "send"
	Open     Deed = "open"
	Alert    Deed = "alert"
	Ask      Deed = "call"
	Instruct Deed = "command"
	Page     Deed = "page" // no block, but a line of a trigger on threats
)

const triggerHoles = "name node time position fence value words duration distance"

func (t *Trigger) holes() string {
	if t.On == OnThreat {
		return threatHoles
	}
	return triggerHoles
}

// Text fills in an action's text. If that fails it gives a plain one, and a Fault.
func (p *Policy) Text(a *Action, holes Holes) (string, *Fault) { return p.render(a.text, holes) }

// Recipients lists the responders that an action sends to.
func (p *Policy) Recipients(a *Action, about Call) []hal.NodeID {
	about.Caller = 0 // a responder who sets off a trigger hears of it with the rest
	labels, _ := p.situation(about).resolve(nil, a.targets)
	var nodes []hal.NodeID
	for _, label := range labels {
		nodes = append(nodes, p.byLabel[label].Node)
	}
	return nodes
}

func (c *compiler) readActions(b *body, t *Trigger) {
	add := func(b *body, do Deed) *Action {
		a := &Action{Do: do, text: c.actionText(b, t)}
		t.Actions = append(t.Actions, a)
		return a
	}
	b.eachOf(false, map[string]func(*body){
		string(Send):     func(b *body) { c.readRecipients(b, add(b, Send)) },
		string(Instruct): func(b *body) { t.Actions = append(t.Actions, c.readInstruction(b)) },
		string(Alert):    func(b *body) { add(b, Alert) },
		string(Ask): func(b *body) {
			b.require("plugin", "plugin.NAME")
			set(b, "plugin", &add(b, Ask).Plugin, c.pluginReference)
		},
		string(Open): func(b *body) {
			b.require("kind", `"sos"`)
			set(b, "kind", &add(b, Open).Kind, fromText(c.kind))
		},
	})
	if t.Grants = c.readGrants(b); len(t.Actions) == 0 && t.Grants.Empty() {
		b.errorAt(b.header(), "This trigger does nothing", `Add a send, open, alert, call, command, boost or stream block, like: alert { text = "{name} is in the flood zone" }`)
	}
}

func (c *compiler) actionText(b *body, t *Trigger) *template {
	text := &template{rule: fmt.Sprintf("trigger %q", t.Label), source: b.source()}
	text.fallback = &template{}
	text.fallback.pieces, _ = parseTemplate(t.Label+": {name}", triggerHoles) // a label that breaks this is an error already
	if text.pieces = text.fallback.pieces; b.block.Type != string(Ask) {
		b.require("text", `"{name} needs a look"`)
	}
	set(b, "text", &text.pieces, fromText(func(s string) ([]piece, error) { return parseTemplate(s, t.holes()) }))
	if b.has("text") && b.block.Type == string(Send) {
		c.checkLength(b, text)
	}
	return text
}

func (c *compiler) readRecipients(b *body, a *Action) {
	b.require("to", "[subject, role.fire]")
	b.requireItems("to", "Name subject, a responder, a role, a geofence or a node id.")
	setList(b, "to", new([]struct{}), func(e hclsyntax.Expression) (_ struct{}, err error) {
		switch group, name := reference(e); {
		case group == "subject" && name == "":
			a.Subject = true
		case group == "geofence":
			err = appendParsed(&a.Fences, e, c.fenceReference)
		case group == "responder" || group == "role" || group == "everyone":
			err = appendParsed(&a.targets, e, c.target)
		case group == "":
			err = appendParsed(&a.Nodes, e, c.nodeID)
		default:
			err = mistake{summary: "This is not someone to send to", remedy: `Write subject, responder.NAME, role.NAME, everyone, geofence.NAME or "!aabbccdd".`}
		}
		return struct{}{}, err
	})
}

func appendParsed[T any](list *[]T, e hclsyntax.Expression, parse func(hclsyntax.Expression) (T, error)) error {
	v, err := parse(e)
	if err == nil {
		*list = append(*list, v)
	}
	return err
}
