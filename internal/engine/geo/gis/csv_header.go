package gis

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A header is the row of a CSV that names its columns.
type header struct {
	delimiter rune
	line      int
	names     []string
	lat, lon  int
}

// positionColumns are tried in order, because a county's list often has State
// Plane feet in X and Y beside its latitudes and longitudes.
var positionColumns = []struct{ lat, lon *regexp.Regexp }{
	{regexp.MustCompile(`^(lat|latitude|latitud|breite|breitengrad)$`), regexp.MustCompile(`^(lon|long|lng|longitude|longitud|länge|längengrad)$`)},
	{regexp.MustCompile(`\blat\b|latitude`), regexp.MustCompile(`\b(lon|long|lng)\b|longitude`)},
	{regexp.MustCompile(`^(point )?y( ?coord(inate)?)?$|^northing$`), regexp.MustCompile(`^(point )?x( ?coord(inate)?)?$|^easting$`)},
}

// findHeader tries each delimiter on the first rows, passing over any titles.
func findHeader(text []byte) (header, error) {
	const rowsTried, bytesTried = 20, 256 << 10
	for _, delimiter := range ",;\t|" {
		r := newCSVReader(text[:min(len(text), bytesTried)], delimiter)
		for range rowsTried {
			row, err := r.Read()
			if err != nil {
				break
			}
			h := header{delimiter: delimiter}
			h.line, _ = r.FieldPos(0)
			if found, err := h.read(row); found {
				return h, err
			}
		}
	}
	return header{}, errors.New(`the file is not GeoJSON or KML, and as a CSV it has no columns named "latitude" and "longitude": put those names in its first row, or ` + exportAs)
}

func (h *header) read(row []string) (found bool, err error) {
	for _, columns := range positionColumns {
		lats, lons := columnsLike(row, columns.lat), columnsLike(row, columns.lon)
		if len(lats) == 0 || len(lons) == 0 || lats[0] == lons[0] {
			continue
		}
		if len(row) > maxColumns {
			return true, fmt.Errorf("line %d: there are more than %d columns: %s", h.line, maxColumns, exportLess)
		}
		for _, rivals := range [][]int{lats, lons} {
			if len(rivals) > 1 {
				return true, fmt.Errorf("line %d: both %s and %s could hold the position: remove or rename one", h.line, quote(row[rivals[0]]), quote(row[rivals[1]]))
			}
		}
		h.lat, h.lon, h.names = lats[0], lons[0], slices.Clone(row)
		taken := map[string]string{}
		for i, name := range row {
			if h.names[i] = strings.TrimSpace(name); h.names[i] != "" {
				h.names[i] = freeName(taken, h.names[i])
				taken[h.names[i]] = ""
			}
		}
		return true, nil
	}
	return false, nil
}

func columnsLike(row []string, pattern *regexp.Regexp) (columns []int) {
	for i, name := range row {
		if pattern.MatchString(plain(strings.ReplaceAll(name, "_", " "))) {
			columns = append(columns, i)
		}
	}
	return columns
}

var (
	// No latitude or longitude has thousands, so a comma is a decimal point.
	numberSpelling = strings.NewReplacer(",", ".", "−", "-", "–", "-", "°", "", " ", "", "\u00a0", "", "'", "", `"`, "", "=", "")
	typedDegrees   = regexp.MustCompile(`^([NSEW]?)([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)([NSEW]?)$`)
	severalNumbers = regexp.MustCompile(`\d[^\d.,Ee+-]+\d`)
)

// parseDegrees reads 40.3, 40,3 and 40.3° N, but not minutes and seconds.
func parseDegrees(cell, positive, negative string) (float64, bool) {
	cell = width.Narrow.String(cell)
	match := typedDegrees.FindStringSubmatch(strings.ToUpper(numberSpelling.Replace(cell)))
	if match == nil || severalNumbers.MatchString(cell) {
		return 0, false
	}
	n, err := strconv.ParseFloat(match[2], 64)
	switch match[1] + match[3] {
	case "":
		return n, err == nil
	case positive:
		return n, err == nil && n >= 0
	case negative:
		return -max(n, -n), err == nil
	}
	return 0, false
}
