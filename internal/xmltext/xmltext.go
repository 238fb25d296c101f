// Package xmltext decodes XML that comes from outside and is UTF-8 by now.
// Package xml holds a whole tag before it gives any of it, so a caller cannot
// bound that. Size and depth are the caller's to bound.
package xmltext

import (
	"encoding/xml"
	"fmt"
	"io"
)

const maxAttributes = 10_000

// ErrTooManyAttributes ends the reading of a tag that would fill the memory.
var ErrTooManyAttributes = fmt.Errorf("a tag has more than %d attributes", maxAttributes)

// NewDecoder returns a decoder that ignores the encoding that a text declares.
func NewDecoder(r io.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(&counter{source: r})
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return decoder
}

// A counter counts what may be attributes since the last "<", which no tag can hold.
type counter struct {
	source     io.Reader
	attributes int
	afterEqual bool
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	for i, b := range p[:n] {
		switch {
		case b == '<':
			c.attributes = 0
		case c.afterEqual && (b == '"' || b == '\''):
			c.attributes++
		}
		if c.attributes > maxAttributes {
			return i, ErrTooManyAttributes
		}
		c.afterEqual = b == '=' || (c.afterEqual && b <= ' ')
	}
	return n, err
}
