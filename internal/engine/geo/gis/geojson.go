package gis

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// A jsonObject is any GeoJSON object. Members that can be large stay raw until
// their turn, so that a fault can be laid to its feature.
type jsonObject struct {
	Type        string                     `json:"type"`
	ID          json.RawMessage            `json:"id"`
	CRS         json.RawMessage            `json:"crs"`
	Features    jsonList[json.RawMessage]  `json:"features"`
	Properties  map[string]json.RawMessage `json:"properties"`
	Geometry    *jsonObject                `json:"geometry"`
	Geometries  jsonList[jsonObject]       `json:"geometries"`
	Coordinates json.RawMessage            `json:"coordinates"`

	// These mark Esri's own JSON.
	Attributes       json.RawMessage `json:"attributes"`
	Rings            json.RawMessage `json:"rings"`
	SpatialReference json.RawMessage `json:"spatialReference"`
}

var errEsriJSON = errors.New("this is Esri JSON, not GeoJSON: export it again and choose GeoJSON (in a web address, f=geojson)")

func (b *builder) readGeoJSON(text []byte) error {
	if err := checkJSONSize(text); err != nil {
		return err
	}
	var root struct {
		jsonObject
		Partial json.RawMessage `json:"exceededTransferLimit"`
	}
	if err := json.Unmarshal(text, &root); err != nil {
		return explainJSON(text, err)
	}
	system, err := root.system(crs{})
	if err != nil {
		return err
	}
	if string(root.Partial) == "true" || string(root.Properties["exceededTransferLimit"]) == "true" {
		b.warn("the map server stopped before it had sent every feature: download the whole layer", "")
	}
	switch kind := strings.ToLower(root.Type); {
	case kind == "topology":
		return errors.New("this is TopoJSON, not GeoJSON: " + exportAs)
	case kind == "featurecollection":
		return b.addJSONFeatures(root.Features, system)
	case kind != "":
		return b.addJSONFeature("feature 1", &root.jsonObject, system)
	case root.SpatialReference != nil, root.Rings != nil, root.Attributes != nil, bytes.Contains(text, []byte(`"attributes"`)):
		return errEsriJSON
	}
	return errors.New(`this is JSON but not GeoJSON, for it has no "type": ` + exportAs)
}

func (b *builder) addJSONFeatures(features []json.RawMessage, system crs) error {
	for i, raw := range features {
		where := fmt.Sprintf("feature %d", i+1)
		var feature jsonObject
		if err := json.Unmarshal(raw, &feature); err != nil {
			return fmt.Errorf("%s: %w", where, explainJSON(raw, err))
		}
		if err := b.addJSONFeature(where, &feature, system); err != nil {
			return err
		}
	}
	return nil
}

// addJSONFeature takes a Feature or a bare geometry.
func (b *builder) addJSONFeature(where string, feature *jsonObject, system crs) error {
	geometry := feature
	if feature.Type == "" && feature.Coordinates == nil || strings.EqualFold(feature.Type, "Feature") {
		geometry = feature.Geometry
	}
	var s shape
	system, err := feature.system(system)
	if err == nil && geometry != nil {
		if system, err = geometry.system(system); err == nil {
			err = s.addJSON(geometry)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", where, err)
	}
	return b.add(where, feature.properties(), s, system)
}

// system reads the "crs" member of GeoJSON as it was before RFC 7946.
func (o *jsonObject) system(inherited crs) (crs, error) {
	if o.CRS == nil || string(o.CRS) == "null" {
		return inherited, nil
	}
	var member struct {
		Properties struct{ Name, Code, Href json.RawMessage }
	}
	if json.Unmarshal(o.CRS, &member) == nil {
		for _, name := range []json.RawMessage{member.Properties.Name, member.Properties.Code, member.Properties.Href} {
			if name != nil {
				return namedCRS(jsonText(name))
			}
		}
	}
	return namedCRS(jsonText(o.CRS))
}

func (o *jsonObject) properties() map[string]string {
	properties := make(map[string]string, len(o.Properties))
	for name, value := range o.Properties {
		properties[name] = jsonText(value)
	}
	if o.ID != nil {
		setDefault(properties, "id", jsonText(o.ID))
	}
	return properties
}

// jsonText keeps numbers as they were written, so that long ids lose no digits.
func jsonText(value json.RawMessage) string {
	var text string
	if (value[0] == '"' || value[0] == 'n') && json.Unmarshal(value, &text) == nil {
		return text
	}
	var compact bytes.Buffer
	if json.Compact(&compact, value) != nil {
		return string(value)
	}
	return compact.String()
}
