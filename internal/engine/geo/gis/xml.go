package gis

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/xmltext"
)

// An element is a piece of XML without its namespaces, which writers of KML
// get wrong too often for them to mean anything.
type element struct {
	tag      string
	name     string // from an attribute, or in KML from a child
	line     int
	text     []byte
	children []*element
}

// child gives an empty element when there is none, so that calls can be chained.
func (e *element) child(tag string) *element {
	for _, c := range e.children {
		if c.tag == tag {
			return c
		}
	}
	return &element{line: e.line}
}

func (e *element) String() string { return string(bytes.TrimSpace(e.text)) }

// walkXML calls closed with each element as it ends, and the elements around
// it. One that closed reports as done is dropped from its parent, so that a
// large file is never in memory all at once.
func walkXML(text []byte, closed func(e *element, around []*element) (done bool, err error)) error {
	const maxHeld = 2 * maxFeatures
	decoder := xmltext.NewDecoder(bytes.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	open, heldBefore, held := []*element{{}}, []int{0}, 0
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("line %d: %s", line, xmlFault(err))
		}
		last := len(open) - 1
		switch t := token.(type) {
		case xml.StartElement:
			open, heldBefore, held = append(open, newElement(t, line)), append(heldBefore, held), held+1
		case xml.CharData:
			open[last].text = append(open[last].text, t...)
		case xml.EndElement:
			done, err := closed(open[last], open[1:last])
			if err != nil {
				return err
			}
			if done {
				held = heldBefore[last]
			} else {
				open[last-1].children = append(open[last-1].children, open[last])
			}
			open, heldBefore = open[:last], heldBefore[:last]
		}
		if last > maxDepth {
			return fmt.Errorf("line %d: %w", line, errTooDeep)
		}
		if held > maxHeld {
			return errTooManyProperties
		}
	}
}

func newElement(start xml.StartElement, line int) *element {
	e := &element{tag: strings.ToLower(start.Name.Local), line: line}
	for _, attribute := range start.Attr {
		if attribute.Name.Local == "name" {
			e.name = attribute.Value
		}
	}
	return e
}

func xmlFault(err error) string {
	fault := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		fault = syntax.Msg
	}
	switch {
	case strings.Contains(fault, "EOF"):
		return "the file stops in the middle: copy or export it again"
	case strings.Contains(fault, "entity"):
		return "it has a bare &, which KML does not allow: write &amp; instead"
	case strings.Contains(fault, "unquoted"):
		return `a value lacks its straight quotes ("), or has curly ones: edit it in a plain text editor`
	}
	return fmt.Sprintf("the KML is broken (%s): mend that line, or export the file again", clip(fault))
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// declaredToUTF8 honours the encoding that XML declares. Text that is good
// UTF-8 is left alone: editors change the bytes and not the declaration.
func declaredToUTF8(data []byte) []byte {
	match := xmlDeclaration.FindSubmatch(data[:min(len(data), 200)])
	if match == nil || utf8.Valid(data) {
		return data
	}
	if page := codePage(string(match[1])); page != nil {
		if text, err := page.NewDecoder().Bytes(data); err == nil {
			return text
		}
	}
	return data
}
