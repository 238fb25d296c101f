package render

import (
	"fmt"
	"math"
)

// A ruler is one scale bar. It is an SVG of its own under the map, and as wide,
// so its length is a percentage.
type ruler struct {
	Length string
	Text   string
}

// A unit is a length that has a name.
type unit struct {
	name   string
	meters float64
}

// rulers gives a metric bar and one in miles, for scale map units per metre.
func rulers(scale float64) []ruler {
	return []ruler{
		newRuler(scale, unit{"km", 1000}, unit{"m", 1}),
		newRuler(scale, unit{"mi", 1609.344}, unit{"ft", 0.3048}),
	}
}

func newRuler(scale float64, large, small unit) ruler {
	across := mapWidth / scale // metres
	room := across / 3
	u := large
	if room < large.meters {
		u = small
	}
	n := roundBelow(room / u.meters)
	return ruler{
		Length: fmt.Sprintf("%.2f%%", 100*n*u.meters/across),
		Text:   number(int(n)) + " " + u.name,
	}
}

// roundBelow is the largest of 1, 2, 5, 10, 20, 50 and so on that is not over limit.
func roundBelow(limit float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(limit)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= limit {
			return digit * power
		}
	}
	return power
}
