package policy

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A compiler builds one Policy.
type compiler struct {
	*reporter
	policy   *Policy
	assets   []File
	gisFiles map[string]gisFile // GIS files that have been read, by name

	bridgeBase Bridge // what each link starts from
	feedBase   Feed
	protocols  protocolDefaults
}

// A blockType says how the top-level blocks of one type are read.
type blockType struct {
	name     string
	labelled bool
	// replaces is true when a township's block takes the place of the default
	// with its label. Otherwise it is read after the default, over its values.
	replaces bool
	decode   func(*compiler, *body)
}

// blockTypes is in the order of reading: a block refers only to those above it.
var blockTypes = []blockType{
	{name: "town", labelled: true, decode: (*compiler).town},
	{name: "dispatch", decode: (*compiler).dispatch},
	{name: "delivery", decode: (*compiler).delivery},
	{name: "position", decode: (*compiler).position},
	{name: "replies", decode: (*compiler).replies},
	{name: "lockout", decode: (*compiler).lockout},
	{name: "responder", labelled: true, replaces: true, decode: (*compiler).responder},
	{name: "peers", decode: (*compiler).peering},
	{name: "peer", labelled: true, replaces: true, decode: (*compiler).peer},
	{name: "command", labelled: true, decode: (*compiler).command},
	{name: "menu", decode: (*compiler).menu},
	{name: "message", labelled: true, decode: (*compiler).message},
	{name: "triage", labelled: true, decode: (*compiler).triage},
	{name: "lan", decode: (*compiler).lan},
	{name: "links", decode: (*compiler).links},
	{name: "airtime", decode: (*compiler).airtime},
	{name: "devices", decode: (*compiler).devices},
	{name: "tdma", decode: (*compiler).tdma},
	{name: "media", decode: (*compiler).media},
	{name: "retention", decode: (*compiler).retention},
	{name: "alerts", decode: (*compiler).alerts},
	{name: "drills", decode: (*compiler).drills},
	{name: "test_page", labelled: true, replaces: true, decode: (*compiler).testPage},
	{name: "traffic_class", labelled: true, decode: (*compiler).trafficClass},
	{name: "threats", decode: (*compiler).threats},
	{name: "advice", decode: (*compiler).advice},
	{name: "bridges", decode: (*compiler).bridgeDefaults},
	{name: "plugin", labelled: true, replaces: true, decode: (*compiler).plugin},
	{name: "geofence", labelled: true, replaces: true, decode: (*compiler).geofence},
	{name: "places", labelled: true, replaces: true, decode: (*compiler).places},
	{name: "bridge", labelled: true, decode: (*compiler).bridge},
	{name: "route", labelled: true, replaces: true, decode: (*compiler).route},
	{name: "trigger", labelled: true, replaces: true, decode: (*compiler).trigger},
	{name: "test", labelled: true, replaces: true, decode: (*compiler).test},
}

// Compile checks a revision and reports every problem that it finds. The policy
// is nil if the problems Failed.
func Compile(rev Revision) (*Policy, Problems) {
	c := &compiler{
		reporter: &reporter{sources: map[string][]byte{}},
		assets:   rev.Assets,
		gisFiles: map[string]gisFile{},
		policy: &Policy{
			Revision: rev.Hash(),
			byLabel:  map[string]*Responder{},
			byClient: map[string]*Responder{},
			byNode:   map[hal.NodeID]*Responder{},
			roles:    map[string][]*Responder{},
			grants:   map[string]Grants{},
			scripts:  map[Kind]*Script{},
			messages: map[Message]*template{},
		},
	}
	if layers, ok := c.parseLayers(rev); ok {
		for _, t := range blockTypes {
			for _, block := range t.inForce(layers) {
				c.read(block, func(b *body) { t.decode(c, b) })
			}
		}
		c.finishTown()
		c.finishCommands()
		c.finishPeers()
		c.checkShares()
		c.indexFences()
		c.indexRoutes()
		c.warnOfShadows()
	}
	slices.SortStableFunc(c.problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	if c.problems.Failed() {
		return nil, c.problems
	}
	return c.policy, c.problems
}

// A layer is the blocks of one set of files, by type.
type layer map[string]hclsyntax.Blocks

// parseLayers returns the layers from the bottom up. Under a revision made by
// another release lie our own defaults, for the texts and settings it lacks.
func (c *compiler) parseLayers(rev Revision) (layers []layer, ok bool) {
	sets := [][]File{Defaults(), rev.Defaults, rev.Files}
	if reflect.DeepEqual(sets[0], sets[1]) {
		sets = sets[1:]
	}
	ok = true
	for _, files := range sets {
		l, first := layer{}, map[string]*hclsyntax.Block{}
		for _, file := range files {
			blocks, parsed := c.parse(file)
			ok = ok && parsed
			for _, block := range blocks {
				if c.admit(block, first) {
					l[block.Type] = append(l[block.Type], block)
				}
			}
		}
		layers = append(layers, l)
	}
	return layers, ok
}

// admit checks a block's type and label, and that it is the first of its name.
func (c *compiler) admit(block *hclsyntax.Block, first map[string]*hclsyntax.Block) bool {
	i := slices.IndexFunc(blockTypes, func(t blockType) bool { return t.name == block.Type })
	if i < 0 {
		var names []string
		for _, t := range blockTypes {
			names = append(names, t.name)
		}
		c.errorAt(block.TypeRange, fmt.Sprintf("There is no block type %q", block.Type), suggest(block.Type, names))
		return false
	}
	if !c.checkLabels(block, blockTypes[i].labelled) {
		return false
	}
	name := block.Type
	if len(block.Labels) > 0 && block.Type != "town" { // one town, whatever its name
		name = fmt.Sprintf("%s %q", block.Type, block.Labels[len(block.Labels)-1])
	}
	if other := first[name]; other != nil {
		c.errorAt(block.DefRange(), fmt.Sprintf("There are two blocks for %s", name),
			fmt.Sprintf("The other is at %s:%d. Remove or rename one.", other.TypeRange.Filename, other.TypeRange.Start.Line))
		return false
	}
	first[name] = block
	return true
}

// inForce lists the blocks to read. Types that replace come top layer first,
// which is why a township's routes are tried before the defaults.
func (t blockType) inForce(layers []layer) hclsyntax.Blocks {
	var blocks hclsyntax.Blocks
	if !t.replaces {
		for _, l := range layers {
			blocks = append(blocks, l[t.name]...)
		}
		return blocks
	}
	taken := map[string]bool{}
	for _, l := range slices.Backward(layers) {
		for _, block := range l[t.name] {
			if !taken[block.Labels[0]] {
				taken[block.Labels[0]] = true
				blocks = append(blocks, block)
			}
		}
	}
	return blocks
}
