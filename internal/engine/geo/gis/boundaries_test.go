package gis

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// boundaries holds real files, whose licences keep them beside the repository.
const boundaries = "../../../../../shared/data/boundaries"

func boundary(t testing.TB, name string) (path string, data []byte) {
	path, err := filepath.Abs(filepath.Join(boundaries, name))
	if err == nil {
		data, err = os.ReadFile(path)
	}
	if err != nil {
		t.Skip("needs the real boundary files:", err)
	}
	return path, data
}

func gdal(t *testing.T, input, tool string, arguments ...string) string {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("needs %s, from the package gdal-bin", tool)
	}
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), tool, arguments...)
	command.Env = append(os.Environ(), "PROJ_NETWORK=OFF")
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, &complaints)
	}
	return string(output)
}

// fences has an area for each feature with polygons.
func fences(t testing.TB, layer *Layer) (areas []*geo.Area) {
	for _, f := range layer.Features {
		if len(f.Polygons) > 0 {
			a, err := geo.NewArea(f.Polygons)
			if err != nil {
				t.Fatal(f.Properties, err)
			}
			areas = append(areas, a)
		}
	}
	return areas
}

func inBounds(r *rand.Rand, a *geo.Area) geo.Point {
	low, high := a.Bounds()
	return geo.Point{Lat: low.Lat + r.Float64()*(high.Lat-low.Lat), Lon: low.Lon + r.Float64()*(high.Lon-low.Lon)}
}

func TestKanpurIsToldThatItNamesNoCRS(t *testing.T) {
	_, data := boundary(t, "kanpur_wards_3857_no_crs.geojson")
	refuses(t, map[string]string{"the file does not name its coordinate system (CRS): export it again": string(data)})
}

func TestRealBoundariesAgreeWithGDAL(t *testing.T) {
	for name, count := range map[string]int{
		"nj_municipalities.geojson":               564,
		"cambridge_fire_engine_districts.geojson": 8,
		"cambridge_fema_floodplain_100yr.geojson": 21,
		"faridabad_wards_3d.geojson":              40,
		"faridabad_wards_google_earth.kml":        40,
		"seattle_police_mcpp_stateplane_shp.zip":  61,
	} {
		t.Run(name, func(t *testing.T) {
			path, data := boundary(t, name)
			if strings.HasSuffix(name, ".zip") {
				path = "/vsizip/" + path + "/mcpp-areas"
			}
			layer := read(t, data)
			areas := fences(t, layer)
			if len(areas) != count {
				t.Fatalf("%d fences, want %d; %q", len(areas), count, layer.Warnings)
			}
			r, points := rand.New(rand.NewPCG(1, 1)), make([]geo.Point, 1000)
			for i := range points {
				points[i] = inBounds(r, areas[r.IntN(count)])
			}
			compareWithGDAL(t, path, areas, points)
			t.Logf("warnings: %q", layer.Warnings)
		})
	}
}

func compareWithGDAL(t *testing.T, path string, areas []*geo.Area, points []geo.Point) {
	type pair struct{ point, fence int }
	ours, index := map[pair]bool{}, geo.NewIndex(areas)
	for i, p := range points {
		index.Locate(p, 0, func(fence int, _ geo.Side) { ours[pair{i, fence}] = true })
	}
	held, differences, farthest := len(ours), 0, 0.0
	for line := range strings.Lines(askGDAL(t, path, points)) {
		var (
			at     pair
			inside bool
			toEdge float64
		)
		if _, err := fmt.Sscanf(strings.ReplaceAll(line, `"`, ""), "%d,%d,%t,%g", &at.point, &at.fence, &inside, &toEdge); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		if inside != ours[at] {
			differences, farthest = differences+1, max(farthest, toEdge)
			if toEdge > 3 {
				t.Errorf("%v in fence %d: GDAL says %v", points[at.point], at.fence, inside)
			}
		}
		delete(ours, at)
	}
	if len(ours) > 0 || held < len(points)/5 {
		t.Errorf("%d points are held, and GDAL has these nowhere near: %v", held, ours)
	}
	t.Logf("%d held; %d differences, none more than %.3f m from an edge", held, differences, farthest)
}

// askGDAL gives "point,fence,inside,metres to its edge" for each point in a fence's bounds.
func askGDAL(t *testing.T, path string, points []geo.Point) string {
	dir, list := t.TempDir(), "lon,lat\n"
	for _, p := range points {
		list += fmt.Sprintf("%v,%v\n", p.Lon, p.Lat)
	}
	database, listPath := filepath.Join(dir, "oracle.gpkg"), filepath.Join(dir, "points.csv")
	if err := os.WriteFile(listPath, []byte(list), 0o600); err != nil {
		t.Fatal(err)
	}
	gdal(t, "", "ogr2ogr", database, listPath)
	gdal(t, "", "ogr2ogr", "-append", "-unsetFid", "-nln", "shapes", "-nlt", "GEOMETRY", "-dim", "XY", "-t_srs", "EPSG:4326", database, path)
	// A degree is nowhere longer than 111.7 km, so the distance is never understated.
	const query = `WITH
		f AS MATERIALIZED (SELECT row_number() OVER (ORDER BY fid) - 1 AS n, CastAutomagic(geom) AS g FROM shapes WHERE ST_Dimension(CastAutomagic(geom)) = 2),
		p AS MATERIALIZED (SELECT fid - 1 AS n, MakePoint(lon + 0.0, lat + 0.0, 4326) AS g FROM points)
		SELECT p.n + 0 AS point, f.n + 0 AS fence, ST_Intersects(f.g, p.g) AS inside, ST_Distance(ST_Boundary(f.g), p.g) * 111700 AS edge
		FROM f, p WHERE MbrIntersects(f.g, BuildCircleMbr(ST_X(p.g), ST_Y(p.g), 0.0001))`
	_, rows, _ := strings.Cut(gdal(t, "", "ogr2ogr", "-f", "CSV", "-sql", query, "/vsistdout/", database), "\n")
	return rows
}

// BenchmarkLookUpAmong564Over8 times the sets in turn, so that a busy machine
// slows them alike, and compares their median rounds.
func BenchmarkLookUpAmong564Over8(b *testing.B) {
	_, state := boundary(b, "nj_municipalities.geojson")
	_, city := boundary(b, "cambridge_fire_engine_districts.geojson")
	towns := fences(b, read(b, state))
	var eight []*geo.Area
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(towns))[:8] {
		eight = append(eight, towns[i])
	}
	for _, uncertainty := range []geo.Meters{0, 10, 2900} {
		b.Run("±"+uncertainty.String(), func(b *testing.B) {
			rounds := []func() float64{round(b, towns, uncertainty), round(b, fences(b, read(b, city)), uncertainty), round(b, eight, uncertainty)}
			times := make([][]float64, len(rounds))
			for b.Loop() {
				for i, round := range rounds {
					times[i] = append(times[i], round())
				}
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2] }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(0), "ns/look-up")
			b.ReportMetric(median(0)/median(1), "x-Cambridge")
			b.ReportMetric(median(0)/median(2), "x-8-towns")
		})
	}
}

// round looks up points that are inside the areas, and gives nanoseconds for one.
func round(b *testing.B, areas []*geo.Area, uncertainty geo.Meters) func() float64 {
	r, index, points := rand.New(rand.NewPCG(2, 2)), geo.NewIndex(areas), make([]geo.Point, 10_000)
	for i := range points {
		for a := areas[r.IntN(len(areas))]; a.Locate(points[i], 0) != geo.Inside; {
			points[i] = inBounds(r, a)
		}
	}
	return func() float64 {
		start, visits := time.Now(), 0
		for _, p := range points {
			index.Locate(p, uncertainty, func(int, geo.Side) { visits++ })
		}
		if visits < len(points) {
			b.Fatalf("%d visits for %d points", visits, len(points))
		}
		return float64(time.Since(start)) / float64(len(points))
	}
}
