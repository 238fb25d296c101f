package gps

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// maxGPX is some days of a fix each second.
const maxGPX = 64 << 20

// readGPX takes the points of tracks. Waypoints and routes are plans, not where anyone was.
func readGPX(r io.Reader, found func(Point)) error {
	limited := &io.LimitedReader{R: r, N: maxGPX}
	decoder := xml.NewDecoder(limited)
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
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
