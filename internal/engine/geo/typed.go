package geo

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The spellings of a pair of coordinates. Each angle has five groups: a leading
// hemisphere, degrees, minutes, seconds and a trailing hemisphere. Decimal
// degrees need three decimals (four after a comma), so that times and amounts
// are not taken for places.
var (
	decimalPair     = pairOf(`(-?\d{1,3}(?:\.\d{3,15}|,\d{4,15}))()()(?: ?°)?`)
	sexagesimalPair = pairOf(`(-?\d{1,3}) ?° ?(\d{1,2}(?:\.\d{1,9})?) ?'(?: ?(\d{1,2}(?:\.\d{1,9})?) ?(?:"|''))?`)
)

func pairOf(angle string) *regexp.Regexp {
	const (
		latitude  = `(?:(?-i:\b([NS])) ?)?`
		between   = `[ ,;/]+(?:(?:lng|lon|long|longitude)[ :=]*)?`
		longitude = `(?:([EW]) ?)?`
	)
	return regexp.MustCompile(`(?i)(?:^|[^\d.\-])` +
		latitude + angle + `(?: ?([NS])(?:orth|outh)?\b)?` + between +
		longitude + angle + `(?: ?([EW])(?:ast|est)?\b)?`)
}

var typography = strings.NewReplacer(
	"−", "-", "–", "-", "º", "°", "’", "'", "′", "'", "”", `"`, "″", `"`, "，", ",", "%2C", ",",
)

// FindCoordinates looks for a latitude and longitude in a text, as typed by a
// person or pasted from a map, and says how far their last digit can be off.
func FindCoordinates(text string) (p Point, uncertainty Meters, ok bool) {
	if !mayHoldCoordinates(text) {
		return Point{}, 0, false
	}
	text = typography.Replace(text)
	for _, pair := range []*regexp.Regexp{decimalPair, sexagesimalPair} {
		for _, m := range pair.FindAllStringSubmatch(text, -1) {
			lat, latStep := readAngle(m[1:6])
			lon, lonStep := readAngle(m[6:11])
			if p := (Point{lat, lon}); p.Valid() {
				rounding := Meters(max(latStep, lonStep)/2) * metersPerDegree
				return p, Meters(math.Round(float64(max(rounding, phoneAccuracy)))), true
			}
		}
	}
	return Point{}, 0, false
}

// phoneAccuracy is the least error assumed of coordinates read off a phone,
// however many digits it shows.
const phoneAccuracy Meters = 10

// mayHoldCoordinates spares most texts the regular expressions.
func mayHoldCoordinates(text string) bool {
	digits := 0
	for i := range len(text) {
		if '0' <= text[i] && text[i] <= '9' {
			digits++
		}
	}
	return digits >= 6 || (digits >= 4 && strings.ContainsAny(text, "°º"))
}

// readAngle returns degrees, or NaN, and the size of the last digit's step.
func readAngle(groups []string) (degrees, step float64) {
	unit := 1.0
	for i, field := range groups[1:4] {
		if field == "" {
			break
		}
		whole, decimals, _ := strings.Cut(strings.ReplaceAll(field, ",", "."), ".")
		value, err := strconv.ParseFloat(whole+"."+decimals, 64)
		if err != nil || (i > 0 && value >= 60) {
			return math.NaN(), 0
		}
		degrees += math.Abs(value) / unit
		step = math.Pow10(-len(decimals)) / unit
		unit *= 60
	}
	if strings.HasPrefix(groups[1], "-") || strings.ContainsAny(groups[0]+groups[4], "SWsw") {
		degrees = -degrees
	}
	return degrees, step
}
