// Package capxml reads and writes the Common Alerting Protocol: it reads versions
// 1.1 and 1.2 and the Atom and RSS indexes that list them, and writes 1.2. It does
// no I/O and decides nothing.
package capxml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/tocsin-mesh/tocsin/internal/textfile"
	"github.com/tocsin-mesh/tocsin/internal/xmltext"
)

// MediaType is CAP's.
const MediaType = "application/cap+xml"

const (
	// MaxBytes bounds a document. An alert with embedded sound comes near it.
	MaxBytes    = 5 << 20
	maxDepth    = 32
	maxElements = 100_000
)

// ErrTooLarge is the refusal of a document of more than MaxBytes.
var ErrTooLarge = fmt.Errorf("the document is over the limit of %d MB", MaxBytes>>20)

// declared finds an encoding even with spaces about the equals sign, which encoding/xml misses.
var declared = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([^"']*)`)

// readable are the declared encodings that textfile does not garble.
var readable = regexp.MustCompile(`(?i)^(utf-?(8|16|32).*|(us-)?ascii|iso-?8859-1|latin-?1|(windows-|cp)1252)$`)

// A document is XML that is known to be well formed and within the limits.
type document struct {
	text []byte
	root xml.Name
}

func open(raw []byte) (*document, error) {
	if len(raw) > MaxBytes {
		return nil, ErrTooLarge
	}
	text, guessed, err := textfile.Decode(raw)
	if err != nil {
		return nil, err
	}
	d := &document{text: bytes.TrimSpace(text)}
	if len(d.text) == 0 {
		return nil, errors.New("the document is empty")
	}
	if label := declared.FindSubmatch(d.text); guessed && label != nil && !readable.Match(label[1]) {
		return nil, fmt.Errorf("the document is in the encoding %.40q: save it as UTF-8", label[1])
	}
	if !bytes.HasPrefix(d.text, []byte("<")) {
		return nil, errors.New("the document is not XML: get the alert in its CAP form, not as JSON or plain text")
	}
	return d, d.scan()
}

func (d *document) decoder() *xml.Decoder { return xmltext.NewDecoder(bytes.NewReader(d.text)) }

func (d *document) scan() error {
	decoder, depth, elements := d.decoder(), 0, 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the document is not well-formed XML, and may have been cut short: %w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if depth == 0 && elements > 0 {
				return errors.New("the document holds several, one after another: send one at a time")
			}
			if depth == 0 {
				d.root = t.Name
			}
			depth++
			elements++
		case xml.EndElement:
			depth--
		}
		if depth > maxDepth || elements > maxElements {
			return fmt.Errorf("the document is over the limit of %d elements, %d deep", maxElements, maxDepth)
		}
	}
}
