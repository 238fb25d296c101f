package setup

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token is one word, string or mark of Python source.
type token struct {
	kind   tokenKind
	text   string // of a string, what stands between its quotes
	line   int
	indent int // in characters, for the first token of a line; else -1
}

type tokenKind int

const (
	endOfFile tokenKind = iota
	word                // a name or a number
	quoted
	mark
)

func (t token) is(text string) bool { return t.kind != quoted && t.text == text }

var stringPrefixes = []string{"r", "u", "b", "f", "t", "rb", "br", "rf", "fr", "rt", "tr"}

// A scanner knows just enough Python to tell code from comments and strings. It
// refuses nothing, so that a slip elsewhere in a file does not hide the table.
type scanner struct {
	rest   string
	line   int
	indent int
}

func tokenize(source string) (tokens []token) {
	s := scanner{rest: source, line: 1}
	for s.skipBlanks(); s.rest != ""; s.skipBlanks() {
		t := token{line: s.line, indent: s.indent}
		t.kind, t.text = s.next()
		s.indent = -1
		tokens = append(tokens, t)
	}
	return append(tokens, token{kind: endOfFile, line: s.line})
}

func (s *scanner) take(bytes int) string {
	taken := s.rest[:bytes]
	s.rest = s.rest[bytes:]
	s.line += strings.Count(taken, "\n")
	return taken
}

// span is the length of the text up to the first character that ends it.
func (s *scanner) span(ends func(rune) bool) int {
	if i := strings.IndexFunc(s.rest, ends); i >= 0 {
		return i
	}
	return len(s.rest)
}

func (s *scanner) skipBlanks() {
	for s.rest != "" {
		switch r, size := utf8.DecodeRuneInString(s.rest); {
		case r == '\n':
			s.take(size)
			s.indent = 0
		case r == '#':
			s.take(s.span(func(r rune) bool { return r == '\n' }))
		case strings.HasPrefix(s.rest, "\\\n"):
			s.take(2)
		case unicode.IsSpace(r):
			s.take(size)
			if s.indent >= 0 {
				s.indent++
			}
		default:
			return
		}
	}
}

func (s *scanner) next() (tokenKind, string) {
	name := s.take(s.span(func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }))
	atQuote := strings.HasPrefix(s.rest, `'`) || strings.HasPrefix(s.rest, `"`)
	switch {
	case atQuote && (name == "" || slices.Contains(stringPrefixes, strings.ToLower(name))):
		return s.quotation()
	case name != "":
		return word, name
	case len(s.rest) > 1 && s.rest[1] == '=' && strings.IndexByte("=!<>|+", s.rest[0]) >= 0:
		return mark, s.take(2)
	}
	_, size := utf8.DecodeRuneInString(s.rest)
	return mark, s.take(size)
}

// quotation leaves escapes as they are: no command or node id has one. A string
// that never ends is one mark, with its opening quote.
func (s *scanner) quotation() (tokenKind, string) {
	quote := s.rest[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(s.rest, triple) {
		quote = triple
	}
	for i := len(quote); i < len(s.rest); i++ {
		switch {
		case s.rest[i] == '\\':
			i++
		case strings.HasPrefix(s.rest[i:], quote):
			return quoted, s.take(i + len(quote))[len(quote):i]
		case s.rest[i] == '\n' && len(quote) == 1:
			return mark, s.take(i)
		}
	}
	return mark, s.take(len(s.rest))
}
