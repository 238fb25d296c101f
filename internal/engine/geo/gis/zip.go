package gis

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
)

// An archive is a zip's members by their names in lower case.
type archive map[string]*zip.File

func openArchive(data []byte) (archive, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to disk
		return nil, errors.New("the zip is damaged or stops in the middle: copy or download it again")
	}
	if len(r.File) > maxZipMembers {
		return nil, fmt.Errorf("the zip holds more than %d files: zip only the layer that you need", maxZipMembers)
	}
	members, room := archive{}, uint64(maxUnzippedBytes)
	for _, f := range r.File {
		name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
		if strings.HasSuffix(name, "/") || strings.Contains(name, "__macosx/") || strings.HasPrefix(path.Base(name), "._") {
			continue
		}
		// archive/zip fails a member that gives more than it declared.
		if f.UncompressedSize64 > room {
			return nil, fmt.Errorf("the zip unpacks to more than %d MB: %s", maxUnzippedBytes>>20, exportLess)
		}
		if members[name] != nil {
			return nil, fmt.Errorf("the zip holds %s twice: zip it again with one", quote(f.Name))
		}
		members[name], room = f, room-f.UncompressedSize64
	}
	return members, nil
}

func (a archive) named(extensions ...string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(a)), func(name string) bool {
		return !slices.Contains(extensions, path.Ext(name))
	})
}

// read gives nil for a member that is not there.
func (a archive) read(name string) ([]byte, error) {
	const encrypted = 1
	f := a[name]
	if f == nil {
		return nil, nil
	}
	if f.Flags&encrypted != 0 {
		return nil, errors.New("the zip has a password: zip it again without one")
	}
	r, err := f.Open()
	if err == nil {
		defer r.Close()
		data := bytes.NewBuffer(make([]byte, 0, f.UncompressedSize64+bytes.MinRead))
		if _, err = io.Copy(data, r); err == nil {
			return data.Bytes(), nil
		}
	}
	return nil, fmt.Errorf("%s in the zip is damaged or packed in an unusual way: unpack the zip, and zip it again", quote(f.Name))
}

// readZip reads the shapefiles in a zip or, if it has none, its KML and GeoJSON.
func (b *builder) readZip(data []byte) error {
	a, err := openArchive(data)
	if err != nil {
		return err
	}
	layers := a.named(".shp")
	if len(layers) == 0 {
		layers = a.named(".kml", ".geojson")
	}
	if len(layers) == 0 {
		return a.explainNoLayer()
	}
	for _, name := range a.named(".kml", ".geojson", ".kmz", ".zip", ".gpkg") {
		if !slices.Contains(layers, name) {
			b.warn("left out: to use it, unpack it from the zip", quote(a[name].Name))
		}
	}
	for _, name := range layers {
		first, title := len(b.features), path.Base(strings.ReplaceAll(a[name].Name, `\`, "/"))
		if len(layers) > 1 {
			b.member = clip(title) + ": "
		}
		if err := b.readMember(a, name); err != nil {
			return fmt.Errorf("%s: %w", clip(title), err)
		}
		for i := first; len(layers) > 1 && i < len(b.features); i++ {
			setDefault(b.features[i].Properties, "layer", strings.TrimSuffix(title, path.Ext(title)))
		}
	}
	return nil
}

func (b *builder) readMember(a archive, name string) error {
	stem, isShapefile := strings.CutSuffix(name, ".shp")
	if !isShapefile && a[name].UncompressedSize64 > maxTextBytes {
		return errTooMuchText
	}
	data, err := a.read(name)
	if err != nil {
		return err
	}
	if !isShapefile {
		var siblings []string
		for _, sibling := range a.named(".kml") {
			siblings = append(siblings, path.Base(a[sibling].Name))
		}
		return b.readText(data, siblings)
	}
	file := shapefile{shp: data}
	var errs [4]error
	file.shx, errs[0] = a.read(stem + ".shx")
	file.dbf, errs[1] = a.read(stem + ".dbf")
	file.prj, errs[2] = a.read(stem + ".prj")
	file.cpg, errs[3] = a.read(stem + ".cpg")
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	return b.readShapefile(file)
}

func (a archive) explainNoLayer() error {
	switch {
	case a["[content_types].xml"] != nil, a["content.xml"] != nil:
		return errors.New("this is a spreadsheet or a document: save the list of points as CSV")
	case len(a.named(".gdbtable")) > 0:
		return errors.New("this is a file geodatabase, which Tocsin does not read: " + exportAs)
	case len(a.named(".zip", ".kmz", ".csv", ".json")) > 0:
		return fmt.Errorf("the zip holds %s: unpack it and name that file instead", quoteAll(a.named(".zip", ".kmz", ".csv", ".json")))
	}
	return errors.New("the zip has no .shp, .kml or .geojson in it: " + exportAs)
}
