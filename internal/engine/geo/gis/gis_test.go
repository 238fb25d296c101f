package gis

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

func read[T string | []byte](t testing.TB, data T) *Layer {
	t.Helper()
	layer, err := Read("map", []byte(data))
	if err != nil {
		t.Fatal(err)
	}
	return layer
}

// expect compares a layer with a line for each feature and then each warning.
// A line may stop short. Polygons show as the lengths of their rings.
func expect(t *testing.T, layer *Layer, want ...string) {
	t.Helper()
	var got []string
	for _, f := range layer.Features {
		line := strings.TrimPrefix(fmt.Sprint(f.Properties), "map")
		for _, p := range f.Points {
			line += " " + p.String()
		}
		for _, path := range f.Lines {
			line += fmt.Sprint(" line:", len(path))
		}
		for _, polygon := range f.Polygons {
			line += fmt.Sprint(" polygon:", len(polygon[0]))
			for _, hole := range polygon[1:] {
				line += fmt.Sprint("-", len(hole))
			}
		}
		got = append(got, line+".")
	}
	if got = append(got, layer.Warnings...); !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// refuses takes files by a part of the message that each should get.
func refuses(t *testing.T, files map[string]string) {
	t.Helper()
	for want, data := range files {
		if _, err := Read("map", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func zipped(t testing.TB, files map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		member, err := w.Create(name)
		if err == nil {
			_, err = member.Write([]byte(files[name]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// zipDeclaring has one member, with this header and no content.
func zipDeclaring(t *testing.T, header zip.FileHeader) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	if _, err := w.CreateRaw(&header); err != nil || w.Close() != nil {
		t.Fatal("cannot write the zip:", err)
	}
	return out.String()
}

func TestOtherFormatsAreNamed(t *testing.T) {
	refuses(t, map[string]string{
		"empty":                           " \n",
		"zip the .shp with its .prj and":  shp(shpPoint(1, 2)),
		"GeoPackage":                      "SQLite format 3\x00",
		"picture of a map":                "%PDF-1.7",
		"not in a map format":             "\x01\x02\x03\x00\x00\x00",
		"web page":                        "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8>",
		"GPX":                             "<gpx><trk/></gpx>",
		"spreadsheet":                     zipped(t, map[string]string{"[Content_Types].xml": ""}),
		"geodatabase":                     zipped(t, map[string]string{"a.gdb/a01.gdbtable": ""}),
		`holds "inner.zip": unpack it`:    zipped(t, map[string]string{"inner.zip": ""}),
		"no .shp, .kml or .geojson":       zipped(t, nil),
		"zip is damaged or stops":         zipped(t, map[string]string{"doc.kml": sampleKML})[:90],
		"password":                        zipDeclaring(t, zip.FileHeader{Name: "doc.kml", Flags: 1}),
		`"doc.kml" in the zip is damaged`: zipDeclaring(t, zip.FileHeader{Name: "doc.kml", UncompressedSize64: 9}),
	})
}

func TestOversizedFilesAreRefused(t *testing.T) {
	many := map[string]string{}
	for i := range maxZipMembers + 1 {
		many[fmt.Sprint(i, "/")] = ""
	}
	refuses(t, map[string]string{
		"larger than 32 MB":           strings.Repeat(" ", MaxFileBytes+1),
		"unpacks to more than 128 MB": zipDeclaring(t, zip.FileHeader{Name: "doc.kml", UncompressedSize64: 1 << 40}),
		"more than 1000 files":        zipped(t, many),
		"line 1: the file nests":      strings.Repeat(`{"geometries":[`, 100),
		"line 2: the file nests":      "<kml>\n" + strings.Repeat("<Folder>", 100),
		"more than 500000 features":   `{"features":[` + strings.Repeat("0,", maxFeatures) + "0]}",
		"more than 1000 columns":      "lat,lon" + strings.Repeat(",a", maxColumns),
		"more than 2000000 vertices":  "{" + strings.Repeat("[]", 2*maxVertices+1),
	})
}

// usable holds for whatever any parser accepts.
func usable(t *testing.T, b *builder, err error) {
	if err != nil {
		return
	}
	for _, f := range b.features {
		points := slices.Concat(f.Points, slices.Concat(f.Lines...))
		for _, polygon := range f.Polygons {
			points = append(points, slices.Concat(polygon...)...)
			if a, err := geo.NewArea([]geo.Polygon{polygon}); err == nil && len(a.Outline(10)) == 0 {
				t.Errorf("no outline about %v", a.Interior())
			}
		}
		onEarth := func(p geo.Point) bool { return p.Valid() || p == geo.Point{} }
		if len(points) == 0 || len(slices.DeleteFunc(points, onEarth)) > 0 {
			t.Errorf("unusable feature %v", f)
		}
	}
}

func fuzzText(f *testing.F, parse func(*builder, []byte) error, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		b := &builder{}
		usable(t, b, parse(b, data))
	})
}
