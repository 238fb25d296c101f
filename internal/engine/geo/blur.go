package geo

import "math"

// Blur works out how far a radio had blurred a position that was logged with
// five decimals and no precision. Firmware moves a position to the middle of a
// cell whose size is a power of two; one that is not there is taken for a GPS fix.
func (p Point) Blur() Meters {
	for bits := 10; bits <= 19; bits++ {
		cell := math.Ldexp(1e-7, 32-bits)
		inMiddle := func(degrees float64) bool { return math.Abs(math.Remainder(degrees-cell/2, cell)) <= 6e-6 }
		if inMiddle(p.Lat) && inMiddle(p.Lon) {
			return Meters(cell/2) * metersPerDegree
		}
	}
	return phoneAccuracy
}
