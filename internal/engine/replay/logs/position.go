package logs

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// antarctica is the latitude below which a call is more likely to be from the
// Americas with its numbers swapped.
const antarctica = -60

// noValue is what databases and spreadsheets write in a cell that has nothing.
var noValue = []string{"", "-", "null", "none", "na", "n/a", "#n/a", "nan", `\n`, "unknown"}

func isEmpty(cell string) bool {
	return slices.ContainsFunc(noValue, func(word string) bool { return strings.EqualFold(cell, word) })
}

// parsePosition returns nil for a position that is empty or 0,0.
func parsePosition(latText, lonText string) (*geo.Point, error) {
	lat, latOK := parseDegrees(latText, "N", "S")
	lon, lonOK := parseDegrees(lonText, "E", "W")
	p := geo.Point{Lat: lat, Lon: lon}
	var fault string
	switch {
	case !latOK || !lonOK:
		fault = "cannot be read: it should be decimal degrees, like 40.2969 and -74.7293"
	case p == geo.Point{}:
		return nil, nil
	case isEmpty(latText) || isEmpty(lonText):
		fault = "is only half there"
	case (lat > 90 || lat < antarctica) && geo.Point{Lat: lon, Lon: lat}.Valid():
		fault = "looks swapped. For a CSV file, say which is which with --columns lat=NAME,lon=NAME"
	case p.Valid():
		return &p, nil
	default:
		fault = "is not in degrees. It may be projected (State Plane or UTM): ask for an export with latitude and longitude"
	}
	return nil, fmt.Errorf("its position, %s and %s, %s", quote(latText), quote(lonText), fault)
}

// parseDegrees reads an empty cell as 0, and allows a degree sign and a hemisphere.
func parseDegrees(text, positive, negative string) (float64, bool) {
	if isEmpty(text) {
		return 0, true
	}
	text, sign := strings.ToUpper(text), 1.0
	bare := strings.Trim(text, positive+negative+"° ")
	if strings.Contains(text, negative) {
		sign = -1
	}
	n, ok := parseDecimal(bare)
	contradicts := n < 0 && strings.ContainsAny(strings.Replace(text, bare, "", 1), positive+negative)
	return sign * n, ok && !contradicts
}

// parseDecimal reads a number with a decimal point or a decimal comma. Degrees
// and serial dates are never written with a mark between thousands.
func parseDecimal(text string) (float64, bool) {
	text = strings.Replace(strings.Replace(text, ",", ".", 1), "−", "-", 1)
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && !math.IsInf(n, 0) && !math.IsNaN(n)
}
