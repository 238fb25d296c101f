// Package radiotext reads what people type on a handheld and shapes what is
// sent back. It knows no particular command and no particular language.
package radiotext

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// MaxParts is the most packets that one text is split into.
const MaxParts = 16

// Clean makes a received text one printable line: control characters and line
// breaks become spaces, and invisible formatting goes.
func Clean(text string) string {
	printable := strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case r < utf8.RuneSelf, r == zeroWidthJoiner, r == zeroWidthNonJoiner:
			return r
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, text)
	return strings.Join(strings.Fields(printable), " ")
}

// The joiners shape emoji and several scripts, so they are kept.
const (
	zeroWidthNonJoiner = '\u200c'
	zeroWidthJoiner    = '\u200d'
)

var structure = strings.NewReplacer(
	"[", "(", "]", ")", "|", "/", `"`, "'",
	"［", "(", "］", ")", "｜", "/", "“", "'", "”", "'",
)

// Inert cleans a user's text and takes out the characters that give our own
// texts their structure, so that it cannot pose as a tag or a field of a page.
func Inert(text string) string { return structure.Replace(Clean(text)) }

// Quote is Inert in quotation marks. Nothing stays nothing.
func Quote(text string) string {
	if text = Inert(text); text == "" {
		return ""
	}
	return `"` + text + `"`
}

// Cut shortens text to at most limit bytes, between characters.
func Cut(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit]
}

// Split fits text into packets of hal.MaxText bytes, numbered "[1/2] " when
// there is more than one. Every packet begins with lead, which must be short.
// What does not fit in MaxParts packets is replaced by "…".
func Split(lead, text string) []string {
	if len(lead)+len(text) <= hal.MaxText {
		return []string{lead + text}
	}
	pieces := wrap(text, hal.MaxText-len(lead)-len("[1/9] "))
	if len(pieces) > 9 {
		pieces = wrap(text, hal.MaxText-len(lead)-len("[10/16] "))
	}
	for i, piece := range pieces {
		pieces[i] = fmt.Sprintf("[%d/%d] %s%s", i+1, len(pieces), lead, piece)
	}
	return pieces
}

// wrap breaks at spaces where that wastes less than half a piece.
func wrap(text string, width int) []string {
	var pieces []string
	for len(text) > width {
		if len(pieces) == MaxParts-1 {
			return append(pieces, Cut(text, width-len("…"))+"…")
		}
		piece := Cut(text, width)
		if space := strings.LastIndexByte(text[:width+1], ' '); space > width/2 {
			piece = text[:space]
		}
		pieces = append(pieces, piece)
		text = strings.TrimLeft(text[len(piece):], " ")
	}
	if text == "" {
		return pieces
	}
	return append(pieces, text)
}

// Sentences splits a text after each full stop, question mark and exclamation mark.
func Sentences(text string) []string {
	var sentences []string
	start := 0
	for i, r := range text {
		end := i + utf8.RuneLen(r)
		if strings.ContainsRune("。！？", r) || (strings.ContainsRune(".!?", r) && strings.HasPrefix(text[end:], " ")) {
			sentences, start = append(sentences, text[start:end]), end
		}
	}
	return append(sentences, text[start:])
}

// WholeSentences keeps as many sentences as fit in limit bytes. Half an
// instruction can mean its opposite, so if the first does not fit, nothing does.
func WholeSentences(text string, limit int) string {
	length := 0
	for _, sentence := range Sentences(text) {
		if length+len(sentence) > limit {
			break
		}
		length += len(sentence)
	}
	return text[:length]
}
