package gis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

const (
	geographicPrj = `GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`
	newJerseyPrj  = `PROJCS["New_Jersey_Feet",` + geographicPrj + `,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",492125.0],PARAMETER["False_Northing",0.0],` +
		`PARAMETER["Central_Meridian",-74.5],PARAMETER["Scale_Factor",0.9999],PARAMETER["Latitude_Of_Origin",38.83333333333334],UNIT["Foot_US",0.3048006096012192]]`
)

func TestProjectionsAgreeWithGDAL(t *testing.T) {
	for _, c := range []struct {
		name, system string
		lat, lon     float64
	}{
		{"Transverse Mercator, US feet", "EPSG:3424", 40.2, -74.6},
		{"Transverse Mercator, international feet", "EPSG:2223", 33.5, -112},
		{"Transverse Mercator, south", "EPSG:2193", -41, 174},
		{"UTM", "EPSG:26918", 40, -77},
		{"UTM, south", "EPSG:32756", -33, 151},
		{"Lambert 2SP, US feet", "EPSG:2926", 47.6, -122.3},
		{"Lambert 2SP, international feet", "EPSG:2913", 45.5, -122.6},
		{"Lambert 2SP, metres", "EPSG:2154", 48.8, 2.3},
		{"Lambert 2SP, south", "EPSG:3112", -35, 149},
		{"Lambert 1SP", "EPSG:6795", 44, -121.3},
		{"Web Mercator", "EPSG:3857", 26.5, 80.3},
		{"with a vertical system", "EPSG:3424+6360", 40.2, -74.6},
		{"geographic", "EPSG:4269", 40, -75},
	} {
		t.Run(c.name, func(t *testing.T) {
			points, positions := projectedByGDAL(t, c.system, geo.Point{Lat: c.lat, Lon: c.lon})
			for _, spelling := range []string{"wkt_esri", "wkt1"} {
				system, err := parsePrj([]byte(gdal(t, "", "gdalsrsinfo", "-o", spelling, c.system)))
				if err != nil {
					t.Fatal(spelling, err)
				}
				t.Logf("%s: within %.2f mm", spelling, 1000*worstError(t, system, points, positions))
			}
		})
	}
}

func TestUTMCodesAgreeWithGDAL(t *testing.T) {
	for _, run := range utmCodes {
		code := fmt.Sprint("EPSG:", run.last)
		center := geo.Point{Lat: 30, Lon: float64(6*(run.firstZone+run.last-run.first) - 183)}
		if run.south {
			center.Lat = -30
		}
		system, err := namedCRS(code)
		if err != nil {
			t.Fatal(err)
		}
		points, positions := projectedByGDAL(t, code, center)
		worstError(t, system, points, positions)
	}
}

// projectedByGDAL projects points within 2° of center, with no change of datum.
func projectedByGDAL(t *testing.T, system string, center geo.Point) (points []geo.Point, positions []xy) {
	r, input := rand.New(rand.NewPCG(1, 1)), ""
	for range 50 {
		p := geo.Point{Lat: center.Lat + 4*r.Float64() - 2, Lon: center.Lon + 4*r.Float64() - 2}
		points, input = append(points, p), input+fmt.Sprintln(p.Lon, p.Lat)
	}
	// GDAL shifts nothing from a bare ellipsoid.
	output := gdal(t, input, "gdaltransform", "-output_xy", "-s_srs", "+proj=longlat +ellps=GRS80", "-t_srs", system)
	for line := range strings.Lines(output) {
		var at xy
		if _, err := fmt.Sscan(line, &at.x, &at.y); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		positions = append(positions, at)
	}
	return points, positions
}

func worstError(t *testing.T, system crs, points []geo.Point, positions []xy) (worst geo.Meters) {
	t.Helper()
	for i, want := range points {
		got, err := system.point(positions[i])
		if worst = max(worst, got.Distance(want)); err != nil || worst > 0.005 {
			t.Fatalf("%s: %v is %v (%v), want %v", system.name, positions[i], got, err, want)
		}
	}
	return worst
}

func TestLongProjectedEdgesKeepTheirCourse(t *testing.T) {
	system, err := parsePrj([]byte(newJerseyPrj))
	if err != nil {
		t.Fatal(err)
	}
	west, east := xy{400_000.1, 500_000}, xy{500_000.7, 500_001}
	forth, back := system.densify([]xy{west, east}), system.densify([]xy{east, west})
	if slices.Reverse(back); len(forth) != 32 || !slices.Equal(forth, back) {
		t.Errorf("30.5 km became %v one way and %v the other", forth, back)
	}
}

func TestAPrjThatWouldMisplaceAFenceIsRefused(t *testing.T) {
	changed := func(from, to string) string {
		return layerOf(t, map[string]string{"prj": strings.ReplaceAll(newJerseyPrj, from, to)})
	}
	refuses(t, map[string]string{
		`datum "D_North_American_1927"`: changed("1983", "1927"),
		`datum "D_GGRS_1987"`:           changed("North_American_1983", "GGRS_1987"),
		`projection "Albers"`:           changed("Transverse_Mercator", "Albers"),
		`projection "Mercator_1SP"`:     changed("Transverse_Mercator", "Mercator_1SP"),
		`setting "Azimuth"`:             changed("Scale_Factor", "Azimuth"),
		"degrees from Greenwich":        changed(`"Greenwich",0.0`, `"Paris",2.337`),
		"the .prj is damaged":           changed("0.3048006096012192", "foot"),
		"not in the form":               changed("]]", "]"),
	})
}

func FuzzPrj(f *testing.F) {
	fuzzText(f, func(b *builder, prj []byte) error {
		system, err := parsePrj(prj)
		if err != nil {
			return err
		}
		return b.add("", nil, shape{lines: [][]xy{{{419000, 505000}, {429000, 505000}}}}, system)
	}, geographicPrj, newJerseyPrj, strings.ReplaceAll(newJerseyPrj, "Transverse_Mercator", "Lambert_Conformal_Conic"))
}
