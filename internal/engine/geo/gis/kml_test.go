package gis

import (
	"strings"
	"testing"
)

const sampleKML = `<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document xsi:undeclared="yes"><name>Town</name>
<Folder><name>Districts</name>
 <Placemark><name> North </name>
  <ExtendedData><Data name="ENGINE"><value>4</value></Data>
   <SchemaData><SimpleData name="name">N</SimpleData></SchemaData></ExtendedData>
  <MultiGeometry><Point><coordinates>-74.9, 40.1, 0</coordinates></Point>
   <Polygon><outerBoundaryIs><LinearRing><coordinates>
     -75,40,0 -74, 40 ,0
     -74,41 -75,41</coordinates></LinearRing></outerBoundaryIs>
    <innerBoundaryIs><LinearRing><coordinates>-74.6,40.4 -74.4,40.4 -74.5,40.6</coordinates></LinearRing></innerBoundaryIs>
   </Polygon></MultiGeometry></Placemark>
 <Placemark><name>Nowhere</name></Placemark>
</Folder>
<Placemark><description><![CDATA[<table><tr><td>Road</td></tr>
 <tr bgcolor="#eee"><td>STREET</td> <td>Oak &amp; Elm</td></tr></table>]]></description>
 <LineString><coordinates>-75,40 -74,40</coordinates></LineString></Placemark>
<NetworkLink><Link><href>files/more.kml</href></Link></NetworkLink>
</Document></kml>`

func TestKMLKeepsFoldersDataAndUnclosedRings(t *testing.T) {
	expect(t, read(t, sampleKML),
		"[ENGINE:4 folder:Districts name:North name_2:N] 40.10000,-74.90000 polygon:4-3.",
		"[STREET:Oak & Elm] line:2.",
		"line 13: left out for having no shape",
		"line 18: a network link was not followed")
}

func placemark(name, coordinates string) string {
	return "<kml><Placemark><name>" + name + "</name>\n<Point><coordinates>" + coordinates + "</coordinates></Point></Placemark></kml>"
}

func TestKMZIsReadWithTheFilesThatItLinksTo(t *testing.T) {
	kmz := zipped(t, map[string]string{"doc.kml": sampleKML, "files/more.kml": placemark("Well", "1,2"), "files/pin.png": "\x89PNG"})
	expect(t, read(t, kmz), "[ENGINE:4 folder:Districts layer:doc ", "[STREET", "[layer:more name:Well] 2.00000,1.00000.", "doc.kml: line 13: left out")
}

func TestKMLHonoursItsDeclaredEncoding(t *testing.T) {
	const declaration = `<?xml version="1.0" encoding="windows-1251"?>`
	expect(t, read(t, declaration+placemark("\xcc\xe8\xf0", "1,2")), "[name:Мир]")
	expect(t, read(t, declaration+placemark("Мир", "1,2")), "[name:Мир]")
	expect(t, read(t, placemark("Pe\xf1a", "1,2")), "[name:Peña]", "the text is not UTF-8")
}

func TestKMLRefusalsNameTheLine(t *testing.T) {
	refuses(t, map[string]string{
		`line 2: "-74,5,40,2" is not a position`: placemark("a", "-74,5,40,2"),
		`line 2: "-74.5" is not a position`:      placemark("a", "-74.5 40.2"),
		"line 1: latitude and longitude look":    placemark("a", "47.6,-122.3"),
		"not a pair of numbers":                  placemark("a", "NaN,1"),
		"line 1: it has a bare &":                placemark("Fire & Rescue", "1,2"),
		"stops in the middle":                    sampleKML[:400],
		"line 14: the KML is broken":             strings.Replace(sampleKML, "</Folder>", "</folder>", 1),
		"network link was not followed":          "<kml><NetworkLink/></kml>",
	})
}

func FuzzKML(f *testing.F) {
	fuzzText(f, func(b *builder, text []byte) error { return b.readKML(declaredToUTF8(text), nil) }, sampleKML)
}
