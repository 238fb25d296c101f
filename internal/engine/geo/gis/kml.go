package gis

import (
	"errors"
	"fmt"
	"html"
	"path"
	"regexp"
	"slices"
	"strings"
)

// readKML takes the names of the files beside this one in a KMZ, to which it
// may link without anything being lost.
func (b *builder) readKML(text []byte, siblings []string) error {
	return walkXML(text, func(e *element, around []*element) (done bool, err error) {
		root, where := e, fmt.Sprintf("line %d", e.line)
		if len(around) > 0 {
			root = around[0]
		}
		if err := checkKMLRoot(root.tag); err != nil {
			return true, err
		}
		switch e.tag {
		case "placemark":
			return true, b.addPlacemark(where, e, around)
		case "networklink":
			if !slices.Contains(siblings, path.Base(e.child("link").child("href").String())) {
				b.warn("a network link was not followed: save the shapes that it shows into the file itself (in Google My Maps, untick \"Keep data up to date\")", where)
			}
		case "groundoverlay", "photooverlay":
			b.warn("left out for being a picture, not a shape", where)
		case "name":
			if len(around) > 0 {
				around[len(around)-1].name = e.String()
			}
		case "style", "stylemap":
		default:
			return false, nil
		}
		return true, nil
	})
}

func checkKMLRoot(tag string) error {
	switch tag {
	case "kml", "document", "folder", "placemark":
		return nil
	case "gpx":
		return errors.New("this is GPX, not KML: open it in Google Earth and save it as KML")
	}
	return fmt.Errorf("this is XML but not KML, for it starts with <%s>: %s", clip(tag), exportAs)
}

func (b *builder) addPlacemark(where string, placemark *element, around []*element) error {
	var s shape
	if err := b.gatherKML(&s, placemark); err != nil {
		return err
	}
	properties := map[string]string{}
	if placemark.name != "" {
		properties["name"] = placemark.name
	}
	if folder := folderName(around); folder != "" {
		properties["folder"] = folder
	}
	addExtendedData(properties, placemark.child("extendeddata"))
	addDescription(properties, placemark.child("description").String())
	return b.add(where, properties, s, crs{})
}

// folderName is the nearest folder's. Some programs write a Document within
// the Document for each layer, and that counts as a folder.
func folderName(around []*element) string {
	for i, e := range slices.Backward(around) {
		if e.tag == "folder" || e.tag == "document" && i > 1 {
			return e.name
		}
	}
	return ""
}

func addExtendedData(properties map[string]string, parent *element) {
	for _, e := range parent.children {
		switch e.tag {
		case "data":
			addAttribute(properties, e.name, e.child("value").String())
		case "simpledata":
			addAttribute(properties, e.name, e.String())
		case "schemadata":
			addExtendedData(properties, e)
		}
	}
}

// addAttribute keeps a column that is itself called "name" as "name_2".
func addAttribute(properties map[string]string, name, value string) {
	if have, taken := properties[name]; name != "" && (!taken || have != value) {
		properties[freeName(properties, name)] = value
	}
}

var tableRow = regexp.MustCompile(`(?i)<tr[^>]*>\s*<t[dh][^>]*>([^<]+)</t[dh]>\s*<td[^>]*>([^<]*)</td>\s*</tr>`)

// addDescription reads the HTML table in which ArcGIS puts a feature's attributes.
func addDescription(properties map[string]string, description string) {
	rows := tableRow.FindAllStringSubmatch(description, maxColumns)
	for _, row := range rows {
		value := strings.TrimSpace(html.UnescapeString(row[2]))
		if value == "<Null>" {
			value = ""
		}
		addAttribute(properties, strings.TrimSpace(html.UnescapeString(row[1])), value)
	}
	if len(rows) == 0 && description != "" {
		setDefault(properties, "description", description)
	}
}
