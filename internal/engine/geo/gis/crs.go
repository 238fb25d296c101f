package gis

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// A crs is a coordinate reference system. The zero value is that of a file
// that names none, which ought to hold longitudes and latitudes.
type crs struct {
	name       string
	projection projection // nil for longitude and latitude
	unit       float64    // metres in one unit of the file
	origin     xy         // false easting and northing, in units of the file
	lacksPrj   bool
}

const exportWGS84 = "export it again with the coordinate system set to WGS 84 (EPSG:4326)"

func (c crs) point(at xy) (geo.Point, error) {
	p := geo.Point{Lat: at.y, Lon: at.x}
	if c.projection != nil {
		// Real ground is hardly ever within a stone's throw of a projection's zero.
		if math.Abs(at.x) <= 180 && math.Abs(at.y) <= 90 {
			return geo.Point{}, fmt.Errorf("the coordinates look like degrees (%.10g, %.10g), but the file says they are in %s: %s", at.x, at.y, c.name, exportWGS84)
		}
		p = c.projection((at.x-c.origin.x)*c.unit, (at.y-c.origin.y)*c.unit)
		p.Lon = math.Remainder(p.Lon, 360)
	}
	if math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180 {
		return p, nil
	}
	return geo.Point{}, c.explain(at)
}

// explain says why a position is not on the earth.
func (c crs) explain(at xy) error {
	position := fmt.Sprintf("%.10g, %.10g", at.x, at.y)
	x, y := math.Abs(at.x), math.Abs(at.y)
	switch {
	case math.IsNaN(x+y) || math.IsInf(x+y, 0):
		return fmt.Errorf("the position %s is not a pair of numbers: export the file again", position)
	case c.projection != nil:
		return fmt.Errorf("the position %s is off the map of %s, so the file names the wrong coordinate system: %s", position, c.name, exportWGS84)
	case x <= 90 && y <= 180:
		return fmt.Errorf("latitude and longitude look swapped: no latitude is %.10g, but %.10g would do: exchange them, or %s", at.y, at.x, exportWGS84)
	case x <= 360 && y <= 360:
		return fmt.Errorf("the position %s is not on the earth: longitude runs from -180 to 180 and latitude from -90 to 90", position)
	case c.lacksPrj:
		return fmt.Errorf("the coordinates look projected (%s is in metres or feet, not degrees), and there is no .prj to name their coordinate system: zip the .prj with the .shp", position)
	case c.name != "":
		return fmt.Errorf("the coordinates look projected (%s is in metres or feet), but the file says they are %s degrees: %s", position, c.name, exportWGS84)
	}
	return fmt.Errorf("the coordinates look projected (%s is in metres or feet, not degrees), and the file does not name its coordinate system (CRS): %s", position, exportWGS84)
}

// densify cuts long projected edges, which are curves in latitude and
// longitude: uncut, a 30 km county line would be 15 m out in the middle.
func (c crs) densify(path []xy) []xy {
	const longest, mostCuts = 1000, 500 // metres; a bound for nonsense
	if c.projection == nil || len(path) == 0 {
		return path
	}
	dense := append(make([]xy, 0, len(path)), path[0])
	for i, to := range path[1:] {
		from := path[i]
		pieces := min(math.Ceil(math.Hypot(to.x-from.x, to.y-from.y)*c.unit/longest), mostCuts)
		for n := 1.0; n < pieces && len(dense) <= maxVertices; n++ {
			// Written so that a neighbour, going the other way, gets the very same points.
			between := func(a, b float64) float64 { return (float64(a*(pieces-n)) + float64(b*n)) / pieces }
			dense = append(dense, xy{between(from.x, to.x), between(from.y, to.y)})
		}
		dense = append(dense, to)
	}
	return dense
}

var epsgCode = regexp.MustCompile(`(?i)^(?:.*(?:EPSG|ESRI).*\D)?(\d+)$`)

// namedCRS reads "EPSG:3857", "urn:ogc:def:crs:EPSG::3857" and their like.
func namedCRS(name string) (crs, error) {
	upper := strings.ToUpper(strings.TrimSpace(name))
	for _, suffix := range []string{"CRS84", "CRS:84", "CRS83", "CRS84H", "WGS84", "WGS 84"} {
		if strings.HasSuffix(upper, suffix) {
			return crs{name: "WGS 84"}, nil
		}
	}
	if match := epsgCode.FindStringSubmatch(upper); match != nil {
		code, _ := strconv.Atoi(match[1]) // too many digits match no code
		if system, ok := crsByCode(code); ok {
			system.name = "EPSG:" + match[1]
			return system, nil
		}
	}
	return crs{}, fmt.Errorf("the file is in the coordinate system %s, which Tocsin does not know by that name: %s", quote(name), exportWGS84)
}

// utmCodes are the runs of EPSG codes for UTM zones on datums close to WGS 84.
var utmCodes = []struct {
	first, last, firstZone int
	south                  bool
}{
	{32601, 32660, 1, false},  // WGS 84
	{32701, 32760, 1, true},   // WGS 84
	{26901, 26923, 1, false},  // NAD83
	{6330, 6348, 1, false},    // NAD83(2011)
	{25828, 25837, 28, false}, // ETRS89
	{28348, 28358, 48, true},  // GDA94
	{7846, 7859, 46, true},    // GDA2020
	{31971, 31976, 17, false}, // SIRGAS 2000
	{31977, 31985, 17, true},  // SIRGAS 2000
}

func crsByCode(code int) (crs, bool) {
	switch code {
	case 4326, 4979, 4269, 4152, 6318, 4617, 4258, 4283, 7844, 4167, 4674:
		return crs{}, true
	case 3857, 3785, 900913, 102100, 102113:
		return crs{projection: webMercator(ellipsoid{radius: wgs84.radius}, 0), unit: 1}, true
	}
	for _, run := range utmCodes {
		if run.first <= code && code <= run.last {
			zone := run.firstZone + code - run.first
			system := crs{projection: transverseMercator(wgs84, 0, float64(6*zone-183), 0.9996), unit: 1, origin: xy{x: 500_000}}
			if run.south {
				system.origin.y = 10_000_000
			}
			return system, true
		}
	}
	return crs{}, false
}
