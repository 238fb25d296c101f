package gis

import (
	"strings"
	"testing"
)

const sampleGeoJSON = `{"type": "FeatureCollection", "features": [
 {"type": "Feature", "id": 7, "properties": {"NAME": "Peñasco", "GEOID": 12345678901234567890, "note": null},
  "geometry": {"type": "MultiPolygon", "coordinates": [
   [[[-75,40,9], [-74,40,9], [-74,41,9], [-75,41,9], [-75,40,9]], [[-74.6,40.4], [-74.4,40.4], [-74.5,40.6]]],
   [[[-73,40], [-72,40], [-73,40]]]]}},
 {"type": "Feature", "properties": null, "geometry": null},
 {"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": [
   {"type": "Point", "coordinates": [-74.5, 40.25]},
   {"type": "LineString", "coordinates": [[-75,40], [-74,40]]}]}}
]}`

func TestGeoJSONKeepsShapesAndWarnsOfTheRest(t *testing.T) {
	utf16 := []byte("\xff\xfe")
	for _, r := range sampleGeoJSON {
		utf16 = append(utf16, byte(r), byte(r>>8))
	}
	for _, file := range []string{sampleGeoJSON, string(utf16), zipped(t, map[string]string{"a.geojson": sampleGeoJSON})} {
		expect(t, read(t, file),
			"[GEOID:12345678901234567890 NAME:Peñasco id:7 note:] polygon:5-3.",
			"[] 40.25000,-74.50000 line:2.",
			"feature 1: a ring was left out",
			"feature 2: left out for having no shape")
	}
}

func pointIn(system, coordinates string) string {
	return `{"type":"Point","crs":{"type":"name","properties":{"name":"` + system + `"}},"coordinates":[` + coordinates + `]}`
}

func TestGeoJSONHonoursALegacyCRS(t *testing.T) {
	for _, file := range []string{
		`{"type":"Feature","crs":null,"geometry":{"type":"MultiPoint","coordinates":[[-75,40]]}}`,
		`{"type":"Point","crs":{"type":"EPSG","properties":{"code":4326}},"coordinates":[-75,40]}`,
		pointIn("urn:ogc:def:crs:OGC:1.3:CRS84", "-75,40"),
		pointIn("urn:ogc:def:crs:EPSG::4269", "-75,40"),
		pointIn("EPSG:900913", "-8348961.81,4865942.28"),
		pointIn("urn:ogc:def:crs:EPSG:6.3:26918", "500000,4427757.22"),
	} {
		expect(t, read(t, file), "[] 40.00000,-75.00000.")
	}
}

func TestAPartialDownloadIsFlagged(t *testing.T) {
	file := `{"type":"FeatureCollection","properties":{"exceededTransferLimit":true},"features":[{"type":"Point","coordinates":[1,2]}]}`
	expect(t, read(t, file), "[] 2.00000,1.00000.", "the map server stopped")
}

func TestGeoJSONRefusalsNameTheCause(t *testing.T) {
	refuses(t, map[string]string{
		"does not name its coordinate system":  `{"type":"Point","coordinates":[8942000,3060000]}`,
		"look swapped":                         `{"type":"Point","coordinates":[47.6,-122.3]}`,
		"says they are EPSG:4326 degrees":      pointIn("EPSG:4326", "500000,4427757"),
		"look like degrees":                    pointIn("EPSG:3857", "-75.1,40.2"),
		"off the map of EPSG:32618":            pointIn("EPSG:32618", "-8348961,4865942"),
		`"EPSG:4267", which Tocsin does not`:   pointIn("EPSG:4267", "-75,40"),
		"TopoJSON":                             `{"type":"Topology","arcs":[]}`,
		"Esri JSON":                            `{"features":[{"attributes":{},"geometry":{"rings":[]}}]}`,
		"JSON but not GeoJSON":                 `[1,2]`,
		"has no shapes":                        `{"type":"FeatureCollection","features":[]}`,
		"do not make a Polygon":                `{"type":"Polygon","coordinates":[[1,2],[3,4],[5,7]]}`,
		"do not make a LineString":             `{"type":"LineString","coordinates":[[1,2],null]}`,
		"do not make a MultiPolygon":           `{"type":"MultiPolygon","coordinates":[[[[1,2],[null,4],[5,7]]]]}`,
		`feature 3: the "type" is "Circle"`:    strings.Replace(sampleGeoJSON, "LineString", "Circle", 1),
		`feature 2: "properties" holds the`:    strings.Replace(sampleGeoJSON, `"properties": null`, `"properties": 3`, 1),
		"line 4: the file stops in the middle": sampleGeoJSON[:230],
		"line 2: it has a curly":               "{\n“type”: 1}",
		"comma before a closing bracket":       `{"type":"Point",}`,
		"comment or a":                         "```json\n{}\n```",
		`"features" holds the wrong`:           `{"type":"FeatureCollection","features":{}}`,
		"more follows the end":                 sampleGeoJSON + sampleGeoJSON,
	})
}

func FuzzGeoJSON(f *testing.F) {
	fuzzText(f, (*builder).readGeoJSON, sampleGeoJSON, pointIn("EPSG:32618", "500000,4427757"))
}
