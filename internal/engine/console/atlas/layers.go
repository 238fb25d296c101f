package atlas

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo/gis"
)

// Limits on the base map, which a browser on a small computer must draw.
const (
	maxLayers    = 32
	maxVertices  = 500_000 // in all layers together, once thinned
	maxNameRunes = 60
)

// layerEndings are those of the files that are read. The parts of a shapefile and
// a GeoPackage are among them so that the reader can say what to do with them.
var layerEndings = []string{".geojson", ".json", ".kml", ".kmz", ".zip", ".csv", ".shp", ".gpkg"}

// nameProperties are tried in order for a shape's name.
var nameProperties = []string{"name", "fullname", "full_name", "label", "street", "st_name", "title"}

// A Layer is one GIS file.
type Layer struct {
	Name   string  `json:"name"`
	Shapes []Shape `json:"shapes"`
}

// A Shape is one feature of a layer.
type Shape struct {
	Name   string `json:"name,omitempty"`
	Points Path   `json:"points,omitempty"`
	Lines  []Path `json:"lines,omitempty"`
	Rings  []Path `json:"rings,omitempty"` // filled by the even-odd rule
}

type layerSet struct {
	layers   []Layer
	problems []string
	vertices int
}

func layerFiles(folder fs.FS) (names []string, err error) {
	entries, err := fs.ReadDir(folder, ".")
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, ".") && slices.Contains(layerEndings, strings.ToLower(filepath.Ext(name))) {
			names = append(names, name)
		}
	}
	return names, err
}

// stamp changes when any layer's file does.
func stamp(folder fs.FS) string {
	names, err := layerFiles(folder)
	stamps := []string{fmt.Sprint(err)}
	for _, name := range names {
		stamps = append(stamps, name)
		if info, err := fs.Stat(folder, name); err == nil {
			stamps = append(stamps, fmt.Sprint(info.Size(), info.Mode(), info.ModTime().UnixNano()))
		}
	}
	return strings.Join(stamps, "\n")
}

// readLayers reads what it can, in name order, and says why it left out the rest.
func readLayers(folder fs.FS) (set layerSet) {
	names, err := layerFiles(folder)
	if err != nil {
		set.problems = append(set.problems, fmt.Sprintf("the map folder cannot be listed: %v", cause(err)))
	}
	if len(names) > maxLayers {
		set.problems = append(set.problems, fmt.Sprintf("only the first %d of %d layers are drawn: remove or merge some", maxLayers, len(names)))
		names = names[:maxLayers]
	}
	for _, name := range names {
		if err := set.add(folder, name); err != nil {
			set.problems = append(set.problems, fmt.Sprintf("%s is not drawn: %v", name, cause(err)))
		}
	}
	return set
}

func (s *layerSet) add(folder fs.FS, name string) error {
	data, err := readFile(folder, name, gis.MaxFileBytes)
	if err != nil {
		return err
	}
	read, err := gis.Read(name, data)
	if err != nil {
		return err
	}
	layer, vertices := Layer{Name: name}, s.vertices
	for _, feature := range read.Features {
		shape := shapeOf(feature)
		if vertices += shape.vertices(); vertices > maxVertices {
			return fmt.Errorf("it would take the base map past %d vertices: clip it to the township, or make tiles of it", maxVertices)
		}
		layer.Shapes = append(layer.Shapes, shape)
	}
	s.layers, s.vertices = append(s.layers, layer), vertices
	for _, warning := range read.Warnings {
		s.problems = append(s.problems, name+": "+warning)
	}
	return nil
}

// readFile refuses what is not a plain file, since opening a pipe would never end.
func readFile(folder fs.FS, name string, limit int64) ([]byte, error) {
	info, err := fs.Stat(folder, name)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a plain file")
	case info.Size() > limit:
		return nil, fmt.Errorf("it is larger than %d MB: export less of it", limit>>20)
	}
	file, err := folder.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

func shapeOf(f gis.Feature) Shape {
	shape := Shape{Name: nameOf(f), Points: pathOf(f.Points)}
	for _, line := range f.Lines {
		shape.Lines = append(shape.Lines, pathOf(thin(line)))
	}
	for _, ring := range slices.Concat(f.Polygons...) {
		shape.Rings = append(shape.Rings, pathOf(thin(ring)))
	}
	return shape
}

func nameOf(f gis.Feature) string {
	for _, property := range nameProperties {
		value, _ := f.Property(property)
		if name := strings.TrimSpace(value); name != "" {
			return fmt.Sprintf("%.*s", maxNameRunes, name)
		}
	}
	return ""
}

func (s Shape) vertices() int {
	count := len(s.Points)
	for _, line := range slices.Concat(s.Lines, s.Rings) {
		count += len(line)
	}
	return count
}
