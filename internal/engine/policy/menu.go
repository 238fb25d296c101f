package policy

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// A Menu is the numbered list that !911 opens.
type Menu struct {
	Timeout     time.Duration
	UnknownKind Kind

	options        []option // option 1 comes first
	emergencyWords radiotext.Phrases
	criticalWords  radiotext.Phrases
}

type option struct {
	name  string
	kind  Kind              // empty for "sent by mistake"
	words radiotext.Phrases // count anywhere in a text
	exact radiotext.Phrases // count only as the whole text
}

// Options is the list as the caller sees it.
func (m *Menu) Options() string {
	lines := make([]string, len(m.options))
	for i, o := range m.options {
		lines[i] = fmt.Sprintf("%d = %s", i+1, o.name)
	}
	return strings.Join(lines, ", ")
}

// Alarming reports whether a text has any emergency word in it.
func (m *Menu) Alarming(words []radiotext.Word) bool {
	return m.emergencyWords.In(words) || m.criticalWords.In(words) || len(m.Mentioned(words)) > 0
}

// Pick reads a text that is nothing but an answer: "2", "1 2", "medical" or
// "mistake". No kinds with ok true means that the menu is dismissed.
func (m *Menu) Pick(words []radiotext.Word) (kinds []Kind, ok bool) {
	for _, o := range m.options {
		if o.exact.Are(words) {
			return withKind(nil, o), true
		}
	}
	for _, w := range words {
		o, ok := m.numbered(w)
		if !ok {
			return nil, false
		}
		kinds = withKind(kinds, o)
	}
	return kinds, len(words) > 0
}

// Answer reads any other reply to the menu, such as "2 my dad fell". It never
// dismisses: "5 people trapped" is a call.
func (m *Menu) Answer(words []radiotext.Word) []Kind {
	var kinds []Kind
	if len(words) > 0 {
		if o, ok := m.numbered(words[0]); ok {
			kinds = withKind(kinds, o)
		}
	}
	return m.mentioned(kinds, words)
}

// Mentioned lists the kinds whose words occur in a text.
func (m *Menu) Mentioned(words []radiotext.Word) []Kind { return m.mentioned(nil, words) }

func (m *Menu) mentioned(kinds []Kind, words []radiotext.Word) []Kind {
	for _, o := range m.options {
		if o.words.In(words) {
			kinds = withKind(kinds, o)
		}
	}
	return kinds
}

func (m *Menu) numbered(w radiotext.Word) (option, bool) {
	if n, ok := w.Number(); ok && n >= 1 && n <= len(m.options) {
		return m.options[n-1], true
	}
	return option{}, false
}

func withKind(kinds []Kind, o option) []Kind {
	if o.kind == "" || slices.Contains(kinds, o.kind) {
		return kinds
	}
	return append(kinds, o.kind)
}

const maxOptions = 9

func (c *compiler) menu(b *body) {
	m := &c.policy.Menu
	set(b, "timeout", &m.Timeout, duration(longestWait))
	set(b, "unknown_kind", &m.UnknownKind, fromText(c.kind))
	setPhrases(b, "emergency_words", &m.emergencyWords)
	setPhrases(b, "critical_words", &m.criticalWords)

	var options []option
	b.each("option", true, func(b *body) { options = append(options, c.option(b)) })
	if len(options) > maxOptions {
		b.errorAt(b.header(), fmt.Sprintf("The menu has more than %d options", maxOptions), "A frightened caller should need only one digit.")
	}
	if len(options) > 0 {
		m.options = options
	}
}

func (c *compiler) option(b *body) option {
	o := option{name: b.nameFromLabel()}
	set(b, "kind", &o.kind, fromText(c.kind))
	setPhrases(b, "words", &o.words)
	setPhrases(b, "exact", &o.exact)
	if name, ok := radiotext.ParsePhrase(o.name); ok {
		o.exact.Add(name)
	}

	// Forgetting the kind must not turn "Flood" into "sent by mistake".
	var dismiss bool
	set(b, "dismiss", &dismiss, boolean)
	if dismiss == (b.attr("kind") != nil) {
		b.errorAt(b.header(), "An option needs either a kind or dismiss = true", `Add a line like kind = "fire", or dismiss = true for the option that pages nobody.`)
	}
	return o
}

func setPhrases(b *body, name string, dst *radiotext.Phrases) {
	var list []radiotext.Phrase
	if setList(b, name, &list, phrase); list == nil {
		return
	}
	*dst = radiotext.Phrases{}
	for _, p := range list {
		dst.Add(p)
	}
}
