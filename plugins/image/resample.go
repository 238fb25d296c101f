package main

import (
	"image"
	"math"
)

// lobes is the radius of the Lanczos filter, which keeps edges sharper than
// averaging does and lets less false detail through.
const lobes = 3

// A filter makes one new pixel from a run of old ones.
type filter struct {
	first   int
	weights []float32
}

// resample scales the view of a plane to a size.
func resample(p plane, size image.Point) plane {
	across := transposing(p, filters(p.view.x, p.size.X, size.X))
	return transposing(across, filters(p.view.y, p.size.Y, size.Y))
}

// transposing filters each row and writes it as a column, so that doing it twice
// filters both axes.
func transposing(p plane, filters []filter) plane {
	out := newPlane(image.Pt(p.size.Y, len(filters)))
	for y := range p.size.Y {
		row := p.pix[y*p.size.X:]
		for x, f := range filters {
			var sum float32
			for i, weight := range f.weights {
				sum += weight * float32(row[f.first+i])
			}
			out.pix[x*out.size.X+y] = toByte(sum)
		}
	}
	return out
}

// filters spreads count new pixels over a span of an axis that has limit old ones.
func filters(view span, limit, count int) []filter {
	pitch := view.length() / float64(count)
	stretch := max(pitch, 1)
	all := make([]filter, count)
	for i := range all {
		centre := view.from + (float64(i)+0.5)*pitch
		first := max(int(centre-lobes*stretch+0.5), 0)
		end := min(int(centre+lobes*stretch+0.5), limit)
		weights := make([]float32, end-first)
		var total float32
		for j := range weights {
			weights[j] = float32(lanczos((float64(first+j) + 0.5 - centre) / stretch))
			total += weights[j]
		}
		for j := range weights {
			weights[j] /= total
		}
		all[i] = filter{first, weights}
	}
	return all
}

func lanczos(distance float64) float64 {
	if distance == 0 {
		return 1
	}
	x := math.Pi * distance
	return lobes * math.Sin(x) * math.Sin(x/lobes) / (x * x)
}
