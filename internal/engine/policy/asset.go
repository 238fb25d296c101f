package policy

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo/gis"
)

// MaxAssetBytes bounds all the files that a policy names, together.
const MaxAssetBytes = 64 << 20

// assetName takes a path as it is typed on Windows too.
func assetName(written string) string {
	return path.Clean(strings.ReplaceAll(strings.TrimSpace(written), `\`, "/"))
}

// readAssets reads what top-level blocks name as their "file" or "source"; a
// secret's file is not among those. Mistakes are left for Compile to report.
func readAssets(folder fs.FS, files []File) []File {
	names := map[string]bool{}
	r := &reporter{sources: map[string][]byte{}}
	for _, file := range files {
		blocks, _ := r.parse(file)
		for _, block := range blocks {
			attr := cmp.Or(block.Body.Attributes["file"], block.Body.Attributes["source"])
			if attr == nil {
				continue
			}
			if name, err := text(attr.Expr); err == nil {
				names[assetName(name)] = true
			}
		}
	}
	var assets []File
	total := 0
	for _, name := range slices.Sorted(maps.Keys(names)) {
		asset, err := File{}, fmt.Errorf("the files that the policy names come to more than %d MiB", MaxAssetBytes>>20)
		if total < MaxAssetBytes {
			asset, err = readFile(folder, name, int64(min(gis.MaxFileBytes, MaxAssetBytes-total)))
		}
		if err != nil {
			asset = File{Name: name, Unread: whyUnread(folder, name, err)}
		}
		assets, total = append(assets, asset), total+len(asset.Data)
	}
	return assets
}

func whyUnread(folder fs.FS, name string, err error) string {
	if !errors.Is(err, fs.ErrNotExist) {
		return sentence(err.Error())
	}
	var near []string
	entries, _ := fs.ReadDir(folder, path.Dir(name)) // none if that is missing too
	for _, entry := range entries {
		near = append(near, path.Join(path.Dir(name), entry.Name()))
	}
	why := "There is no such file. A path starts at the policy's folder."
	if len(near) > 0 {
		why += " " + suggest(name, near)
	}
	return why
}

// A gisFile is the result of reading a file, which many blocks may name.
type gisFile struct {
	layer *gis.Layer
	err   error
}

// features reads a block's "file" and "match". It returns nil after a problem.
func (c *compiler) features(b *body) (*gis.Layer, []gis.Feature) {
	var layer *gis.Layer
	var match map[string]string
	set(b, "file", &layer, c.gisLayer)
	set(b, "match", &match, func(e hclsyntax.Expression) (map[string]string, error) {
		return object(e, `{ ENGINE = "Engine 4" }`, c.propertyValue)
	})
	if layer == nil || (b.has("match") && match == nil) {
		return nil, nil
	}
	features, err := layer.Match(match)
	if err != nil {
		at := b.attr("file")
		if b.has("match") {
			at = b.attr("match")
		}
		b.errorAt(at.Range(), "Nothing in the file matches", sentence(err.Error()))
		return nil, nil
	}
	return layer, features
}

// propertyValue takes a number as it is written, with any leading zeros.
func (c *compiler) propertyValue(e hclsyntax.Expression) (string, error) {
	_, notNumber := number(e)
	if _, notBoolean := boolean(e); notNumber == nil || notBoolean == nil {
		return c.written(e), nil
	}
	return text(e)
}

func (r *reporter) written(e hclsyntax.Expression) string {
	return string(e.Range().SliceBytes(r.sources[e.Range().Filename]))
}

func (c *compiler) gisLayer(e hclsyntax.Expression) (*gis.Layer, error) {
	written, err := text(e)
	if err != nil {
		return nil, err
	}
	name := assetName(written)
	read, ok := c.gisFiles[name]
	if !ok {
		read.layer, read.err = c.readLayer(name)
		c.gisFiles[name] = read
		if read.err == nil {
			for _, warning := range read.layer.Warnings {
				c.warnAt(e.Range(), fmt.Sprintf("Take care with %s", name), sentence(warning))
			}
		}
	}
	return read.layer, read.err
}

func (c *compiler) readLayer(name string) (*gis.Layer, error) {
	data, err := c.asset(name)
	if err != nil {
		return nil, err
	}
	layer, err := gis.Read(name, data)
	if err != nil {
		return nil, unreadable(name, sentence(err.Error()))
	}
	return layer, nil
}

func (c *compiler) asset(name string) ([]byte, error) {
	switch i := slices.IndexFunc(c.assets, func(f File) bool { return f.Name == name }); {
	case i < 0:
		return nil, unreadable(name, "It is not part of this revision.")
	case c.assets[i].Unread != "":
		return nil, unreadable(name, c.assets[i].Unread)
	case len(c.assets[i].Data) == 0:
		return nil, unreadable(name, "The file is empty: export or build it again.")
	default:
		return c.assets[i].Data, nil
	}
}

func unreadable(name, why string) mistake {
	return mistake{summary: fmt.Sprintf("%s cannot be read", name), remedy: why}
}
