// Package gps reads positions as receivers and programs give them: NMEA 0183,
// GPX, or a latitude and a longitude on each line.
package gps

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// metresPerDOP turns a dilution of precision into an uncertainty, as for a node's own receiver.
const metresPerDOP = 5

var errNoFix = errors.New("it holds no position: it should be NMEA from a receiver that has a fix, GPX, or lines like 40.2835,-74.7285")

// A Point is one position.
type Point struct {
	Lat, Lon    float64
	Uncertainty float64   // metres; 0 when unknown
	Time        time.Time // zero when unknown
	// Recorded marks a point from a document, which cannot be live.
	Recorded bool
}

func (p Point) valid() bool {
	return math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 && (p.Lat != 0 || p.Lon != 0)
}

func uncertainty(dop float64) float64 {
	if dop > 0 && dop < 100 {
		return metresPerDOP * dop
	}
	return 0
}

// Fix gives the point an age: by its time if the clock can be believed, and
// otherwise none, unless it has just come from a live source.
func (p Point) Fix(clock hal.Reading, live bool) hal.Fix {
	fix := hal.Fix{Lat: p.Lat, Lon: p.Lon, Uncertainty: p.Uncertainty}
	if clock.Trusted && !p.Time.IsZero() {
		fix.Age = max(0, clock.Wall.Sub(p.Time))
	} else {
		fix.AgeUnknown = !live || p.Recorded
	}
	return fix
}

// Read calls found with each position as it arrives, until r ends. It is an error if there was none.
func Read(r io.Reader, found func(Point)) error {
	source, err := asText(bufio.NewReader(r))
	if err != nil {
		return err
	}
	read := readLines
	if isXML(source) {
		read = readGPX
	}
	some := false
	err = read(source, func(p Point) {
		if p.valid() {
			some = true
			found(p)
		}
	})
	if err == nil && !some {
		return errNoFix
	}
	return err
}

// asText decodes what begins as a saved file does. A receiver's stream is left
// alone: it may have binary between its sentences, and must not wait to be sniffed.
func asText(source *bufio.Reader) (*bufio.Reader, error) {
	head, _ := source.Peek(2) // the next read finds any error again
	marked := beginsWithAny(head, "\xef\xbb", "\xff\xfe", "\xfe\xff", "<")
	if !marked && bytes.IndexByte(head, 0) < 0 {
		return source, nil
	}
	text, err := textfile.NewReader(source)
	if err != nil {
		return nil, err
	}
	return bufio.NewReader(text), nil
}

func beginsWithAny(head []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if bytes.HasPrefix(head, []byte(prefix)) {
			return true
		}
	}
	return false
}

func isXML(source *bufio.Reader) bool {
	_, _ = source.Peek(1) // fills the buffer, or fails as the next read will
	head, _ := source.Peek(source.Buffered())
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("<"))
}
