package bridge

import (
	"math"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// maxCorners bounds a fence as it is sent. A surveyed one may have a hundred times as many.
const maxCorners = 500

func fenceNotices(p *policy.Policy, block *policy.Bridge) (notices []Notice) {
	if !block.Sends(feed.Fences) {
		return nil
	}
	for _, f := range p.Fences {
		n := update(feed.Fences, "fence/"+f.Label, Routine)
		n.Fence = &feed.Fence{Label: f.Label, Polygons: polygons(f.Area.Outline(maxCorners))}
		notices = append(notices, n)
	}
	return notices
}

// polygons puts each hole, which runs clockwise, with the smallest outer ring around it.
func polygons(rings [][]geo.Point) (shapes [][][][2]float64) {
	var outers, holes [][]geo.Point
	for _, ring := range rings {
		if turning(ring) > 0 {
			outers, shapes = append(outers, ring), append(shapes, [][][2]float64{closed(ring)})
		} else {
			holes = append(holes, ring)
		}
	}
	for _, hole := range holes {
		owner, least := -1, math.Inf(1)
		for i, outer := range outers {
			if size := turning(outer); size < least && surrounds(outer, hole[0]) {
				owner, least = i, size
			}
		}
		if owner >= 0 {
			shapes[owner] = append(shapes[owner], closed(hole))
		}
	}
	return shapes
}

// turning is twice a ring's area in square degrees, and negative if it runs clockwise.
func turning(ring []geo.Point) (sum float64) {
	east := func(p geo.Point) float64 { return math.Remainder(p.Lon-ring[0].Lon, 360) }
	for i, p := range ring {
		q := ring[(i+1)%len(ring)]
		sum += east(p)*(q.Lat-ring[0].Lat) - east(q)*(p.Lat-ring[0].Lat)
	}
	return sum
}

func surrounds(ring []geo.Point, p geo.Point) bool {
	area, err := geo.NewArea([]geo.Polygon{{ring}})
	return err == nil && area.Locate(p, 0) == geo.Inside
}

func closed(ring []geo.Point) (corners [][2]float64) {
	round := func(degrees float64) float64 { return math.Round(degrees*1e7) / 1e7 }
	for _, p := range ring {
		corners = append(corners, [2]float64{round(p.Lon), round(p.Lat)})
	}
	return append(corners, corners[0])
}
