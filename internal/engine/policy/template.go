package policy

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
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
	text  string
	hole  *expression // follows text; nil in the last piece
	field []int       // of Holes, if the hole is just a name and so needs no evaluating
}

// A slate is the scratch space for one rendering.
type slate struct {
	holes Holes
	text  []byte
}

var slates = sync.Pool{New: func() any { return new(slate) }}

func (t *template) render(holes *Holes) (string, error) {
	if len(t.pieces) == 1 {
		return t.pieces[0].text, nil
	}
	s := slates.Get().(*slate)
	defer slates.Put(s)
	s.holes, s.text = *holes, s.text[:0]
	for i := range t.pieces {
		if err := s.write(&t.pieces[i]); err != nil {
			return "", err
		}
	}
	text := dropEmptyFields(string(s.text))
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the text came out empty")
	}
	return text, nil
}

func (s *slate) write(p *piece) error {
	s.text = append(s.text, p.text...)
	if p.hole == nil {
		return nil
	}
	if p.field != nil {
		switch v := reflect.ValueOf(&s.holes).Elem().FieldByIndex(p.field); v.Kind() {
		case reflect.String:
			s.text = append(s.text, v.String()...)
			return nil
		case reflect.Int:
			s.text = strconv.AppendInt(s.text, v.Int(), 10)
			return nil
		}
	}
	value, err := p.hole.evaluate(&s.holes)
	if value != nil {
		s.text = append(s.text, strings.ToValidUTF8(fmt.Sprint(value), "")...)
	}
	return err
}

func holeField(source string) []int {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Holes]()) {
		if field.Tag.Get("expr") == source {
			return field.Index
		}
	}
	return nil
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
			pieces = append(pieces, piece{text: string(plain), hole: hole, field: holeField(source)})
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
