// Package gis reads the map files that GIS offices and Google Earth export, and
// gives their features in WGS 84. It works on bytes and does no I/O. It never
// guesses a coordinate system, and warns of whatever it leaves out.
package gis

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// MaxFileBytes is the size of the largest file that [Read] accepts.
const MaxFileBytes = 32 << 20

// The other limits keep a mistaken file from exhausting a small computer.
const (
	maxUnzippedBytes = 128 << 20
	maxTextBytes     = 64 << 20 // of KML or GeoJSON, which takes five times that to read
	maxZipMembers    = 1000
	maxDepth         = 64
	maxVertices      = 2_000_000
	maxRings         = 20_000 // in one feature of a shapefile
	maxColumns       = 1000
	maxFeatures      = 500_000
	maxProperties    = 5_000_000 // values in all features together
)

const exportLess = "export only the area and the columns that you need"

var (
	errTooDeep           = fmt.Errorf("the file nests more than %d levels deep, which no map needs: export it again", maxDepth)
	errTooMuchText       = fmt.Errorf("the file has more than %d MB of text: zip it as a shapefile, or %s", maxTextBytes>>20, exportLess)
	errTooManyVertices   = fmt.Errorf("the file has more than %d vertices: simplify the shapes, or %s", maxVertices, exportLess)
	errTooManyFeatures   = fmt.Errorf("the file has more than %d features: %s", maxFeatures, exportLess)
	errTooManyProperties = fmt.Errorf("the file has more than %d property values: %s", maxProperties, exportLess)
)

// A Feature is one row of a layer: a district, a road or an address.
type Feature struct {
	// Properties are as the file spells them. A KML placemark's name is "name"
	// and its folder "folder". In a zip of several shapefiles, "layer" says which.
	Properties map[string]string
	Points     []geo.Point
	Lines      [][]geo.Point
	Polygons   []geo.Polygon
}

// A Layer is what a file holds.
type Layer struct {
	Features []Feature
	// Warnings are lower-case sentences on what was left out or assumed.
	Warnings []string
}

// Read tells the format from the content; name only helps to explain a refusal.
// Errors and warnings are for a reader who is no programmer, and leave the
// caller to say which file they are about.
func Read(name string, data []byte) (*Layer, error) {
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("the file is larger than %d MB: %s", MaxFileBytes>>20, exportLess)
	}
	b := &builder{}
	if err := b.read(name, data); err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *builder) read(name string, data []byte) error {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06")) {
		return b.readZip(data)
	}
	if err := refuseKnownFormat(name, data); err != nil {
		return err
	}
	return b.readText(data, nil)
}

func (b *builder) readText(data []byte, siblings []string) error {
	text, guessed, err := textfile.Decode(declaredToUTF8(data))
	if err != nil {
		return fmt.Errorf("the file is damaged, or not in a map format that Tocsin reads (%w): %s", err, exportAs)
	}
	if len(text) > maxTextBytes {
		return errTooMuchText
	}
	if guessed {
		b.warn(guessedEncoding, "")
	}
	err = b.readUTF8(text, siblings)
	if err != nil && guessed {
		return fmt.Errorf("%w (the text is not UTF-8, which may be the cause)", err)
	}
	return err
}

func (b *builder) readUTF8(text []byte, siblings []string) error {
	start := bytes.TrimSpace(text)
	switch {
	case len(start) == 0:
		return errors.New("the file is empty: export it again")
	case start[0] == '{', start[0] == '[':
		return b.readGeoJSON(text)
	case wrappedJSON.Match(start):
		return errors.New("line 1: there is a comment or a ``` line before the GeoJSON, which must start with {: remove it")
	case htmlStart.Match(start):
		return errors.New("this is a web page, not a map: download the file itself, as GeoJSON, KML or a zipped shapefile")
	case start[0] == '<':
		return b.readKML(text, siblings)
	}
	return b.readCSV(text)
}

var (
	htmlStart   = regexp.MustCompile(`(?i)^<(!doctype )?html`)
	wrappedJSON = regexp.MustCompile(`^((//|/\*|#|\x60{3}).*\n\s*)+\{`)
)

const (
	exportAs        = "export the layer as GeoJSON, KML or a zipped shapefile"
	guessedEncoding = "the text is not UTF-8 and was read as Windows-1252: if accented letters look wrong, export it as UTF-8"
)

func refuseKnownFormat(name string, data []byte) error {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	extension := strings.ToLower(path.Ext(name))
	sidecar := extension == ".dbf" && bytes.IndexByte(data, 0) >= 0 || extension == ".prj" && !bytes.ContainsAny(data, "{<")
	switch {
	case starts(shpMark), sidecar:
		return errors.New("this is only one part of a shapefile: zip the .shp with its .prj and .dbf, and name the zip")
	case starts("SQLite format 3"):
		return errors.New("this is a GeoPackage, which Tocsin does not read: " + exportAs)
	case starts("%PDF"), starts("\x89PNG"), starts("\xff\xd8\xff"), starts("II*\x00"), starts("MM\x00*"):
		return errors.New("this is a picture of a map, not its shapes: ask whoever made it to " + exportAs)
	case starts("\xd0\xcf\x11\xe0"):
		return errors.New("this is an Excel or Word file: save the list of points as CSV")
	case starts("\x1f\x8b"), starts("7z\xbc\xaf"), starts("Rar!"):
		return errors.New("the file is compressed, but not as a zip: unpack it first")
	}
	return nil
}
