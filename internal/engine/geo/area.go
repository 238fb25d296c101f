package geo

import (
	"crypto/sha256"
	"encoding/hex"
)

// A Side says where a position lies with respect to an Area.
type Side uint8

// The sides, from the least to the most inside.
const (
	Outside Side = iota
	Uncertain
	Inside
)

func (s Side) String() string {
	switch s {
	case Outside:
		return "outside"
	case Inside:
		return "inside"
	}
	return "uncertain"
}

// An Area is the ground within a fence. It never changes and is safe for
// concurrent use.
type Area struct {
	bounds      box
	shape       shape
	fingerprint string
}

// A shape is a circle or a region.
type shape interface {
	locate(b box) Side
	// interior proposes at least one point, and leaves the choice to Area.
	interior() []Point
	rings() [][]Point
}

// Locate says on which side a position lies, when the truth is anywhere in the
// box of ±uncertainty about p. It is never Inside or Outside unless the whole
// box is. With no uncertainty, a point on the border between two areas is in
// exactly one of them. A p that is not on the earth is Uncertain.
func (a *Area) Locate(p Point, uncertainty Meters) Side {
	return a.locate(around(p, uncertainty))
}

func (a *Area) locate(b box) Side {
	if !a.bounds.overlaps(b) {
		return Outside
	}
	return a.shape.locate(b)
}

// Bounds is the smallest box of latitudes and longitudes that holds the area.
func (a *Area) Bounds() (southWest, northEast Point) {
	return a.bounds.min.point(), a.bounds.max.point()
}

// Interior is a point well inside the area, even one shaped like a horseshoe.
func (a *Area) Interior() Point {
	candidates := a.shape.interior()
	best, most := candidates[0], Meters(0)
	for _, p := range candidates {
		// Only a candidate with a tenth more room takes over.
		for room := max(most*1.1, 0.01); a.Locate(p, room) == Inside; room *= 1.1 {
			best, most = p, room
		}
	}
	return best
}

// Fingerprint is a short name for the shape, to the centimetre. It does not
// depend on the order of polygons, nor on where rings start or how they turn.
func (a *Area) Fingerprint() string { return a.fingerprint }

func fingerprint(description []byte) string {
	sum := sha256.Sum256(description)
	return hex.EncodeToString(sum[:8])
}
