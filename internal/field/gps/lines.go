package gps

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
)

// maxLine is many times the 82 bytes of a sentence. A longer line is passed over.
const maxLine = 1024

// readLines passes over what it cannot read, as a serial line is noisy.
func readLines(r io.Reader, found func(Point)) error {
	lines := bufio.NewScanner(r)
	lines.Split(splitLines)
	var receiver nmea
	for lines.Scan() {
		line := strings.TrimSpace(lines.Text())
		var p Point
		var ok bool
		if start := strings.LastIndexByte(line, '$'); start >= 0 {
			p, ok = receiver.read(line[start+1:])
		} else if !receiver.heard { // after which two numbers are a piece of a sentence
			p, ok = plain(line)
		}
		if ok {
			found(p)
		}
	}
	return lines.Err()
}

func splitLines(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	switch end := bytes.IndexAny(data, "\r\n"); {
	case end >= 0:
		return end + 1, data[:end], nil
	case len(data) > maxLine:
		return len(data), nil, nil
	case atEOF && len(data) > 0:
		return len(data), data, nil
	}
	return 0, nil, nil
}

// plain reads LAT,LON. Both need a decimal point, which the tail of a broken sentence may lack.
func plain(line string) (p Point, ok bool) {
	fields := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",;\t \"", r) })
	if len(fields) != 2 {
		return p, false
	}
	var latErr, lonErr error
	p.Lat, latErr = strconv.ParseFloat(fields[0], 64)
	p.Lon, lonErr = strconv.ParseFloat(fields[1], 64)
	return p, latErr == nil && lonErr == nil && strings.Count(line, ".") == 2
}

// nmea holds what one kind of sentence says and the other does not.
type nmea struct {
	heard       bool
	time        time.Time // from RMC
	uncertainty float64   // from GGA
}

// read takes a GGA or RMC sentence of any talker, without its "$".
func (n *nmea) read(sentence string) (Point, bool) {
	body, ok := checked(sentence)
	n.heard = n.heard || ok
	fields := strings.Split(strings.ToUpper(body), ",")
	if !ok || len(fields) < 10 || len(fields[0]) != len("GPGGA") {
		return Point{}, false
	}
	var place []string
	switch kind := fields[0][2:]; {
	case kind == "GGA" && fields[6] >= "1" && fields[6] <= "5": // measured, not estimated
		dop, _ := strconv.ParseFloat(fields[8], 64)
		n.uncertainty, place = uncertainty(dop), fields[2:6]
	case kind == "RMC" && fields[2] == "A":
		n.time, _ = time.Parse("020106 150405", fields[9]+" "+fields[1])
		place = fields[3:7]
	default:
		return Point{}, false
	}
	lat, lon := degrees(place[0], place[1], "N", "S"), degrees(place[2], place[3], "E", "W")
	return Point{Lat: lat, Lon: lon, Uncertainty: n.uncertainty, Time: n.time}, true
}

// checked returns a sentence without its checksum, if that is right.
func checked(sentence string) (body string, ok bool) {
	body, hex, _ := strings.Cut(sentence, "*")
	want, err := strconv.ParseUint(hex, 16, 8)
	var sum byte
	for _, b := range []byte(body) {
		sum ^= b
	}
	return body, err == nil && uint64(sum) == want
}

// degrees reads dddmm.mmmm, or gives NaN.
func degrees(number, side, positive, negative string) float64 {
	value, err := strconv.ParseFloat(number, 64)
	minutes := math.Mod(value, 100)
	if err != nil || value < 0 || minutes >= 60 || side != positive && side != negative {
		return math.NaN()
	}
	value = math.Floor(value/100) + minutes/60
	if side == negative {
		return -value
	}
	return value
}
