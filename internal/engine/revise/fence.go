package revise

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/hcl/v2/hclwrite"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

const (
	fencesFile   = "fences.hcl"
	maxFenceName = 80 // bytes
	maxCorners   = 500
)

// A Fence is a geofence to be written: either Corners, or a File and any Match.
type Fence struct {
	Name    string            `json:"name"`
	Corners []geo.Point       `json:"corners,omitempty"`
	File    string            `json:"file,omitempty"`
	Match   map[string]string `json:"match,omitempty"`
}

// Label is the name as other blocks can refer to it: "Mill Pond" is mill_pond.
func (f Fence) Label() string {
	words := strings.FieldsFunc(strings.ToLower(f.Name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	label := strings.Join(words, "_")
	if label != "" && !hclsyntax.ValidIdentifier(label) {
		return "fence_" + label
	}
	return label
}

// AddTo returns the file of a revision that has the fence added to it.
func (f Fence) AddTo(rev policy.Revision) (policy.File, error) {
	if err := f.check(); err != nil {
		return policy.File{}, err
	}
	if other, taken := findBlock(rev, "geofence", f.Label()); taken {
		return policy.File{}, fmt.Errorf("%s has a fence %q already: choose another name, or delete that one first", other.FileName, f.Label())
	}
	var comment string
	if f.Name != f.Label() {
		comment = radiotext.Clean(f.Name)
	}
	block, err := appendBlock(rev, fencesFile, comment, "geofence", f.Label())
	if err != nil {
		return policy.File{}, fmt.Errorf("mend %s first: %w", fencesFile, err)
	}
	f.write(block.Body())
	return block.File(), nil
}

func (f Fence) check() error {
	switch {
	case len(f.Name) > maxFenceName || !hclsyntax.ValidIdentifier(f.Label()):
		return fmt.Errorf("give the fence a name of at most %d bytes, with a letter in it", maxFenceName)
	case f.File != "" && len(f.Corners) > 0:
		return errors.New("a fence has either corners or a file, not both")
	case f.File != "":
		return nil
	case len(f.Corners) < 3 || len(f.Corners) > maxCorners:
		return fmt.Errorf("a drawn fence needs from 3 to %d corners", maxCorners)
	case slices.ContainsFunc(f.Corners, func(p geo.Point) bool { return !p.Valid() }):
		return errors.New("a corner is not a latitude and a longitude in degrees")
	}
	_, err := geo.NewArea([]geo.Polygon{{f.Corners}})
	return err
}

func (f Fence) write(body *hclwrite.Body) {
	if f.File == "" {
		var list strings.Builder
		for _, p := range f.Corners {
			fmt.Fprintf(&list, "    { lat = %.6f, lon = %.6f },\n", p.Lat, p.Lon)
		}
		body.SetAttributeRaw("polygon", verbatim("[\n"+list.String()+"  ]"))
		return
	}
	body.SetAttributeRaw("file", quoted(f.File))
	var match []hclwrite.ObjectAttrTokens
	for _, name := range slices.Sorted(maps.Keys(f.Match)) {
		match = append(match, hclwrite.ObjectAttrTokens{Name: quoted(name), Value: quoted(f.Match[name])})
	}
	if len(match) > 0 {
		body.SetAttributeRaw("match", hclwrite.TokensForObject(match))
	}
}
