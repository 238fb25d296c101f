package render

import (
	"fmt"
	"math"
)

// An xy is a place on a plane, with y growing southwards as it does in SVG.
type xy struct{ x, y float64 }

func (p xy) String() string { return fmt.Sprintf("%.1f %.1f", p.x, p.y) }

// A box is a rectangle on a plane.
type box struct{ min, max xy }

// noBox overlaps nothing, and grows to be whatever is first added to it.
var noBox = box{xy{math.Inf(1), math.Inf(1)}, xy{math.Inf(-1), math.Inf(-1)}}

func (b box) with(p xy) box {
	return box{xy{min(b.min.x, p.x), min(b.min.y, p.y)}, xy{max(b.max.x, p.x), max(b.max.y, p.y)}}
}

func (b box) overlaps(c box) bool {
	return b.min.x <= c.max.x && c.min.x <= b.max.x && b.min.y <= c.max.y && c.min.y <= b.max.y
}

func (b box) holds(p xy) bool { return b.overlaps(box{p, p}) }
