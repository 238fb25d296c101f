package policy

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const maxTemplateBytes = 600

// A template is a message's text, cut at its holes.
type template struct {
	pieces   []piece
	rule     string // what to call it when it fails
	source   Source
	fallback *template // the default text, when this is a township's
}

type piece struct {
	text string
	hole *expression // follows text; nil in the last piece
}

func (t *template) render(holes any) (string, error) {
	var b strings.Builder
	b.Grow(128)
	for _, piece := range t.pieces {
		b.WriteString(piece.text)
		if piece.hole == nil {
			break
		}
		value, err := piece.hole.evaluate(holes)
		if err != nil {
			return "", err
		}
		switch v := value.(type) {
		case string:
			b.WriteString(v)
		case int:
			b.WriteString(strconv.Itoa(v))
		case nil:
		default:
			fmt.Fprint(&b, v)
		}
	}
	text := dropEmptyFields(strings.ToValidUTF8(b.String(), ""))
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the text came out empty")
	}
	return text, nil
}

func dropEmptyFields(text string) string {
	for strings.Contains(text, "|  |") {
		text = strings.ReplaceAll(text, "|  |", "|")
	}
	return strings.TrimSuffix(text, " | ")
}

// parseTemplate cuts a text at its {holes}, which may use the names in holes.
// "{{" and "}}" stand for braces.
func parseTemplate(text string, holes string) ([]piece, error) {
	if strings.TrimSpace(text) == "" || len(text) > maxTemplateBytes {
		return nil, fmt.Errorf("a text must be 1 to %d bytes long", maxTemplateBytes)
	}
	text = strings.TrimRight(text, "\n")
	var pieces []piece
	var plain []byte
	for i := 0; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], "{{"), strings.HasPrefix(text[i:], "}}"):
			plain = append(plain, text[i])
			i++
		case text[i] != '{':
			plain = append(plain, text[i])
		default:
			source, _, closed := strings.Cut(text[i+1:], "}")
			if !closed {
				return nil, mistake{summary: "This hole is never closed", remedy: `End it with "}", or write "{{" for a plain brace.`, from: i, to: len(text)}
			}
			hole, err := scope{env: Holes{}, names: strings.Fields(holes + " town")}.compile(source)
			if err != nil {
				return nil, shifted(err, i+1)
			}
			pieces = append(pieces, piece{text: string(plain), hole: hole})
			plain, i = nil, i+len(source)+1
		}
	}
	return slices.Clip(append(pieces, piece{text: string(plain)})), nil
}

// shifted moves a mistake in a hole to its place in the whole text.
func shifted(err error, by int) error {
	var m mistake
	if !errors.As(err, &m) {
		return err
	}
	m.from, m.to = m.from+by, m.to+by
	return m
}
