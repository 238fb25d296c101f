package gis

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

var errUnreadablePrj = errors.New("the .prj is damaged, or not in the form that shapefiles use: " + exportWGS84)

// parsePrj reads a coordinate system in well-known text, version 1.
func parsePrj(prj []byte) (crs, error) {
	const longest = 64 << 10
	text, _, err := textfile.Decode(prj[:min(len(prj), longest)])
	root, ok := parseWKT(string(text))
	if err != nil || !ok {
		return crs{}, errUnreadablePrj
	}
	if compound := root.child("COMPD_CS"); compound.exists() {
		root = compound
	}
	projected := root.child("PROJCS")
	if !projected.exists() {
		return crs{name: quote(root.child("GEOGCS").name())}, checkDatum(root.child("GEOGCS"))
	}
	if err := checkDatum(projected.child("GEOGCS")); err != nil {
		return crs{}, err
	}
	return projectedCRS(projected)
}

// modernDatums are within a few metres of WGS 84. The ellipsoid is no guide:
// the Greek datum shares WGS 84's and lies 300 m from it.
var modernDatums = regexp.MustCompile(strings.Join([]string{
	"wgs(19)?84", "worldgeodeticsystem1984", "itrf", "internationalterrestrial",
	"northamerican(datum)?(of)?1983", "nad(19)?83",
	"etrs", "etrf", "europeanterrestrial", "eureffin", "sweref99", "irenet95", "rgf(19)?93", "reseaugeodesiquefrancais",
	"gda(19)?94", "gda2020", "geocentricdatumofaustralia", "nzgd2000", "newzealandgeodeticdatum2000",
	"sirgas", "sistemadereferenciageocentrico", "jgd20", "japanesegeodeticdatum20",
}, "|"))

func checkDatum(geographic *wkt) error {
	datum := geographic.child("DATUM")
	if !datum.exists() {
		return errUnreadablePrj
	}
	if !modernDatums.MatchString(datum.key()) {
		return fmt.Errorf("the .prj has the datum %s, which may be tens or hundreds of metres from what GPS reports: %s", quote(datum.name()), exportWGS84)
	}
	inDegrees := math.Abs(geographic.child("UNIT").number(1)/degree-1) < 1e-6
	if !inDegrees || geographic.child("PRIMEM").number(1) != 0 {
		return errors.New("the .prj does not measure in degrees from Greenwich: " + exportWGS84)
	}
	return nil
}

// parameters are a projection's. Those that are absent are zero, but for scale.
type parameters struct {
	origin                     xy
	originLat, meridian, scale float64
	parallels                  []float64
}

func readParameters(projected *wkt) (parameters, error) {
	p := parameters{scale: 1}
	for _, node := range projected.children {
		if node.keyword != "PARAMETER" {
			continue
		}
		value := node.number(1)
		if math.IsNaN(value) {
			return p, errUnreadablePrj
		}
		switch node.key() {
		case "falseeasting":
			p.origin.x = value
		case "falsenorthing":
			p.origin.y = value
		case "latitudeoforigin":
			p.originLat = value
		case "centralmeridian", "longitudeoforigin":
			p.meridian = value
		case "scalefactor":
			p.scale = value
		case "standardparallel1", "standardparallel2":
			p.parallels = append(p.parallels, value)
		default:
			if value != 0 {
				return p, fmt.Errorf("the .prj has the setting %s, which Tocsin does not handle: %s", quote(node.name()), exportWGS84)
			}
		}
	}
	return p, nil
}

var webMercatorName = regexp.MustCompile("(web|pseudo|google(maps)?(global)?)mercator|popularvisuali[sz]ation")

// family picks the projection by name. It gives nil for one that is not handled.
func family(projected *wkt) func(ellipsoid, parameters) projection {
	switch method := projected.child("PROJECTION").key(); method {
	case "transversemercator", "gausskruger":
		return func(e ellipsoid, p parameters) projection {
			return transverseMercator(e, p.originLat, p.meridian, p.scale)
		}
	case "lambertconformalconic", "lambertconformalconic1sp", "lambertconformalconic2sp":
		return func(e ellipsoid, p parameters) projection {
			if len(p.parallels) == 0 {
				p.parallels = []float64{p.originLat}
			}
			return lambert(e, p.originLat, p.meridian, p.parallels[0], p.parallels[len(p.parallels)-1], p.scale)
		}
	case "mercatorauxiliarysphere", "popularvisualisationpseudomercator", "mercator", "mercator1sp", "mercator2sp":
		// OGC spells Web Mercator like the true Mercator, up to 20 km away. Only the title differs.
		if webMercatorName.MatchString(projected.key()+method) || method == "mercatorauxiliarysphere" {
			return func(e ellipsoid, p parameters) projection {
				sphere := ellipsoid{radius: e.radius * p.scale}
				if len(p.parallels) > 0 {
					sphere.radius = sphere.parallel(p.parallels[0])
				}
				return webMercator(sphere, p.meridian)
			}
		}
	}
	return nil
}

func projectedCRS(projected *wkt) (crs, error) {
	project := family(projected)
	if project == nil {
		return crs{}, fmt.Errorf("the .prj has the projection %s, which Tocsin does not handle: %s", quote(projected.child("PROJECTION").name()), exportWGS84)
	}
	p, err := readParameters(projected)
	if err != nil {
		return crs{}, err
	}
	spheroid := projected.child("GEOGCS").child("DATUM").child("SPHEROID")
	e := ellipsoid{radius: spheroid.number(1)}
	if inverse := spheroid.number(2); inverse != 0 {
		e.flattening = 1 / inverse
	}
	unit := projected.child("UNIT").number(1)
	// Written so that NaN fails.
	if sound := unit > 0 && p.scale > 0 && e.radius > 6e6 && e.flattening >= 0 && e.flattening < 0.01; !sound {
		return crs{}, errUnreadablePrj
	}
	return crs{name: quote(projected.name()), projection: project(e, p), unit: unit, origin: p.origin}, nil
}
