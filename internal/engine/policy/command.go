package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A Verb is what a command does.
type Verb string

// The verbs. Each but VerbCall is the label of its command block.
const (
	VerbCall    Verb = "call" // an emergency of the command's Kind
	VerbMenu    Verb = "911"
	VerbSafe    Verb = "safe"
	VerbPing    Verb = "ping"
	VerbStatus  Verb = "status"
	VerbAck     Verb = "ack"
	VerbEnroute Verb = "enroute"
	VerbOnscene Verb = "onscene"
	VerbClose   Verb = "close"
	VerbList    Verb = "list"
	VerbTell    Verb = "tell"
	VerbSpam    Verb = "spam"
	VerbCancel  Verb = "cancel"
	VerbOnduty  Verb = "onduty"
	VerbOffduty Verb = "offduty"
)

// ForResponders reports whether only a responder may use the verb.
func (v Verb) ForResponders() bool {
	switch v {
	case VerbAck, VerbEnroute, VerbOnscene, VerbClose, VerbList, VerbTell, VerbSpam, VerbCancel, VerbOnduty, VerbOffduty:
		return true
	}
	return false
}

// Emergency reports whether the verb is a call for help.
func (v Verb) Emergency() bool { return v == VerbCall || v == VerbMenu }

func verbOf(label string) Verb {
	if v := Verb(label); v.ForResponders() || slices.Contains([]Verb{VerbMenu, VerbSafe, VerbPing, VerbStatus}, v) {
		return v
	}
	return VerbCall
}

// A Command is a word that can follow "!".
type Command struct {
	Verb Verb
	Kind Kind // for VerbCall

	label    string
	name     string // of the kind, as pages show it
	severity int
	bare     bool
	word     radiotext.Phrase
	aliases  []radiotext.Phrase
	at       hcl.Range
}

// Command finds the command that words begins with, and how many words it
// takes up. Without a "!" before them, only bare commands count.
func (p *Policy) Command(words []radiotext.Word, bang bool) (found *Command, length int) {
	for _, cmd := range p.commands {
		if !bang && !cmd.bare {
			continue
		}
		for spelling := range cmd.spellings {
			if spelling.Len() > length && spelling.Begins(words) {
				found, length = cmd, spelling.Len()
			}
		}
	}
	return found, length
}

// Mistyped reports whether a word is one slip of the thumb away from a command
// that calls for help, as "fier" and "991" are.
func (p *Policy) Mistyped(word radiotext.Word) bool {
	return slices.ContainsFunc(p.commands, func(cmd *Command) bool {
		return cmd.Verb.Emergency() && cmd.word.Near(word)
	})
}

func (cmd *Command) spellings(yield func(radiotext.Phrase) bool) {
	if yield(cmd.word) {
		slices.Values(cmd.aliases)(yield)
	}
}

// KindName is how pages show a kind.
func (p *Policy) KindName(kind Kind) string {
	if cmd := p.commandLabelled(string(kind)); cmd != nil {
		return cmd.name
	}
	return strings.ToUpper(string(kind)) // an open incident can outlive its kind
}

func (p *Policy) commandLabelled(label string) *Command {
	for _, cmd := range p.commands {
		if cmd.label == label {
			return cmd
		}
	}
	return nil
}

func (c *compiler) command(b *body) {
	label := normalKind(b.nameFromLabel())
	cmd := c.policy.commandLabelled(label)
	if cmd == nil {
		cmd = &Command{Verb: verbOf(label), label: label, name: strings.ToUpper(label), severity: usualSeverity}
		var ok bool
		if cmd.word, ok = radiotext.ParsePhrase(label); !ok {
			b.errorAt(b.header(), "This command has no letter or digit to type", `Give it a label like "flood".`)
		}
		if cmd.Verb == VerbCall {
			cmd.Kind = Kind(label)
			c.policy.Kinds = append(c.policy.Kinds, cmd.Kind)
		}
		c.policy.commands = append(c.policy.commands, cmd)
	}
	cmd.at = b.header()
	if cmd.Verb == VerbCall {
		set(b, "name", &cmd.name, shortName)
		set(b, "severity", &cmd.severity, count(1, HighestSeverity))
	}
	set(b, "bare", &cmd.bare, boolean)
	setList(b, "aliases", &cmd.aliases, phrase)
}

// finishCommands refuses a word that two commands claim, except that a label
// takes its word away from an alias: command "medic" needs nothing more.
func (c *compiler) finishCommands() {
	owners := map[string]*Command{}
	for _, cmd := range c.policy.commands {
		if other := owners[cmd.word.String()]; other != nil {
			c.clash(cmd.word, cmd, other)
		}
		owners[cmd.word.String()] = cmd
	}
	for _, cmd := range c.policy.commands {
		cmd.aliases = slices.DeleteFunc(cmd.aliases, func(alias radiotext.Phrase) bool {
			other := owners[alias.String()]
			switch {
			case other == nil:
				owners[alias.String()] = cmd
			case other == cmd, isDefault(cmd.at) && other.word.String() == alias.String():
			case isDefault(cmd.at):
				c.clash(alias, other, cmd)
			default:
				c.clash(alias, cmd, other)
			}
			return other != nil
		})
	}
}

func (c *compiler) clash(word radiotext.Phrase, cmd, other *Command) {
	c.errorAt(cmd.at, fmt.Sprintf("!%s already means command %q", word, other.label), "A word can start only one command. Remove it from one of them.")
}

func normalKind(s string) string {
	return strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s)), "!")
}

func (c *compiler) kind(s string) (Kind, error) { return c.policy.ParseKind(s) }

// ParseKind reads the name of a kind that some command declares.
func (p *Policy) ParseKind(s string) (Kind, error) {
	kind := Kind(normalKind(s))
	if slices.Contains(p.Kinds, kind) {
		return kind, nil
	}
	return "", mistake{
		summary: fmt.Sprintf("There is no kind of emergency %q", s),
		remedy:  fmt.Sprintf("%s To add a kind, write: command %q {}", suggest(s, asStrings(p.Kinds)), kind),
	}
}
