package gps

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/xmltext"
)

const (
	maxGPX   = 64 << 20 // some days of a fix each second
	maxDepth = 64
)

// shallowTokens refuses deep nesting, of which a decoder would hold every level.
type shallowTokens struct {
	source xml.TokenReader
	depth  int
}

func (s *shallowTokens) Token() (xml.Token, error) {
	token, err := s.source.Token()
	switch token.(type) {
	case xml.StartElement:
		s.depth++
	case xml.EndElement:
		s.depth--
	}
	if s.depth > maxDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	return token, err
}

// readGPX takes the points of tracks. Waypoints and routes are plans, not where anyone was.
func readGPX(r io.Reader, found func(Point)) error {
	limited := &io.LimitedReader{R: r, N: maxGPX}
	decoder := xml.NewTokenDecoder(&shallowTokens{source: xmltext.NewDecoder(limited)})
	for {
		err := nextTrackPoint(decoder, found)
		switch {
		case err == nil:
		case limited.N == 0:
			return fmt.Errorf("it is over %d MiB: give only the latest track", maxGPX>>20)
		case errors.Is(err, io.EOF):
			return nil
		default:
			return fmt.Errorf("it is not whole GPX: %w", err)
		}
	}
}

func nextTrackPoint(decoder *xml.Decoder, found func(Point)) error {
	token, err := decoder.Token()
	start, ok := token.(xml.StartElement)
	if !ok || !strings.EqualFold(start.Name.Local, "trkpt") {
		return err
	}
	var point struct {
		Lat  string `xml:"lat,attr"`
		Lon  string `xml:"lon,attr"`
		Time string `xml:"time"`
		HDOP string `xml:"hdop"`
	}
	if err := decoder.DecodeElement(&point, &start); err != nil {
		return err
	}
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(point.Lat), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(point.Lon), 64)
	dop, _ := strconv.ParseFloat(strings.TrimSpace(point.HDOP), 64)
	when, _ := time.Parse(time.RFC3339, strings.TrimSpace(point.Time))
	if latErr == nil && lonErr == nil {
		found(Point{Lat: lat, Lon: lon, Uncertainty: uncertainty(dop), Time: when, Recorded: true})
	}
	return nil
}
