package editor

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo/gis"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// How much of a map file is listed.
const (
	listedAreas      = 500
	listedProperties = 40
	listedValueBytes = 200
)

// A Layer is what an uploaded map file holds.
type Layer struct {
	Name       string   `json:"name"` // for the draft's uploads, and a fence's file
	SHA256     string   `json:"sha256"`
	Features   int      `json:"features"`
	Areas      int      `json:"areas"` // the features that can be fences
	Properties []string `json:"properties"`
	// Rows has the first areas' values, in the order of Properties. One that is
	// too long to list is empty.
	Rows     [][]string `json:"rows"`
	Warnings []string   `json:"warnings"`
}

var oddCharacters = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

func (e *editor) uploadLayer(_ *http.Request, u Upload) (Layer, error) {
	name := "gis/" + strings.TrimLeft(oddCharacters.ReplaceAllString(u.Name, "-"), "._-")
	if err := revise.CheckAssetName(name); err != nil {
		return Layer{}, fmt.Errorf("rename the file: %w", err)
	}
	if !e.reading.TryLock() {
		return Layer{}, busy("upload")
	}
	defer e.reading.Unlock()
	read, err := gis.Read(name, u.Data)
	if err != nil {
		return Layer{}, fmt.Errorf("%s cannot be read: %w", name, err)
	}
	layer := describeLayer(read)
	layer.Name, layer.SHA256 = name, e.uploads.put(u.Data, nil)
	return layer, nil
}

func describeLayer(read *gis.Layer) Layer {
	layer := Layer{Features: len(read.Features), Properties: []string{}, Rows: [][]string{}, Warnings: append([]string{}, read.Warnings...)}
	for _, name := range read.PropertyNames() {
		if len(layer.Properties) < listedProperties && len(name) <= listedValueBytes {
			layer.Properties = append(layer.Properties, name)
		}
	}
	for _, feature := range read.Features {
		if len(feature.Polygons) == 0 {
			continue
		}
		if layer.Areas++; layer.Areas <= listedAreas {
			layer.Rows = append(layer.Rows, row(feature, layer.Properties))
		}
	}
	return layer
}

func row(feature gis.Feature, properties []string) []string {
	values := make([]string, len(properties))
	for i, name := range properties {
		if value := feature.Properties[name]; len(value) <= listedValueBytes {
			values[i] = value
		}
	}
	return values
}
