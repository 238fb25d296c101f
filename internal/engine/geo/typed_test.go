package geo

import (
	"math"
	"testing"
)

func TestTypedCoordinatesAreFound(t *testing.T) {
	for text, want := range map[string]string{
		"we are at 40.2835, -74.7285 by the barn": "40.28350,-74.72850 10m",
		"40.283 -74.728":                                  "40.28300,-74.72800 56m",
		"-33.8688,151.2093":                               "-33.86880,151.20930 10m",
		"40.2835° N, 74.7285° W":                          "40.28350,-74.72850 10m",
		"N40.2835 W74.7285":                               "40.28350,-74.72850 10m",
		"40.2835 north 74.7285 west":                      "40.28350,-74.72850 10m",
		"48.8584, 2.2945 we are hurt":                     "48.85840,2.29450 10m",
		"it's 40.2835, −74.7285":                          "40.28350,-74.72850 10m",
		"he’s 40.2835, -74.7285":                          "40.28350,-74.72850 10m",
		"lat: 40.2835 lon: -74.7285":                      "40.28350,-74.72850 10m",
		"40,2835; -74,7285":                               "40.28350,-74.72850 10m",
		"https://maps.example/?q=40.2835%2C-74.7285&z=17": "40.28350,-74.72850 10m",
		`40°17'00.6"N 74°43'42.6"W`:                       "40.28350,-74.72850 10m",
		"40° 17.010′ N, 74° 43.710′ W":                    "40.28350,-74.72850 10m",
		"40°17'N 74°44'W":                                 "40.28333,-74.73333 927m",
		"0.0000, 32.5000 on the equator":                  "0.00000,32.50000 10m",
		"0.0000, 0.0000":                                  "",
		"140.2835, -74.7285":                              "",
		"40°77'N 74°44'W":                                 "",
		"2.5 miles, 10.30 am, call 609-555-0199":          "",
		"we need 5,000 10,000 liters":                     "",
	} {
		got := ""
		if p, uncertainty, ok := FindCoordinates(text); ok {
			got = p.String() + " " + uncertainty.String()
		}
		if got != want {
			t.Errorf("FindCoordinates(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestDistance(t *testing.T) {
	// A quarter of a meridian, and one degree across the date line.
	if got := (Point{0, 10}).Distance(Point{90, 10}); math.Abs(float64(got)-10007557) > 1 {
		t.Errorf("equator to pole = %.0f", got)
	}
	if got := (Point{0, 179.5}).Distance(Point{0, -179.5}); math.Abs(float64(got)-111195) > 1 {
		t.Errorf("across the date line = %.0f", got)
	}
}

func FuzzFindCoordinates(f *testing.F) {
	f.Add("40.2835, -74.7285")
	f.Add(`40°17'00.6"N 74°43'42.6"W`)
	f.Fuzz(func(t *testing.T, text string) {
		if p, uncertainty, ok := FindCoordinates(text); ok && (!p.Valid() || uncertainty <= 0) {
			t.Errorf("FindCoordinates(%q) = %v ±%v", text, p, uncertainty)
		}
	})
}
