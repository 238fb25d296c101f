package policy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// A body is a block that is being read. It remembers which names were asked
// for, so that read can report the others and suggest the right spelling.
type body struct {
	*reporter
	block *hclsyntax.Block
	known []string
}

// read calls decode on a block, and then reports whatever decode did not ask for.
func (r *reporter) read(block *hclsyntax.Block, decode func(*body)) {
	b := &body{reporter: r, block: block}
	decode(b)
	for _, name := range slices.Sorted(maps.Keys(block.Body.Attributes)) {
		if !slices.Contains(b.known, name) {
			r.errorAt(block.Body.Attributes[name].NameRange, fmt.Sprintf("A %s block has no setting %q", block.Type, name), suggest(name, b.known))
		}
	}
	for _, inner := range block.Body.Blocks {
		if !slices.Contains(b.known, inner.Type) {
			r.errorAt(inner.TypeRange, fmt.Sprintf("A %s block has no %q block", block.Type, inner.Type), suggest(inner.Type, b.known))
		}
	}
}

// checkLabels reports whether a block has its one label, or none, as it should.
func (r *reporter) checkLabels(block *hclsyntax.Block, labelled bool) bool {
	switch {
	case block.Type == "bridge":
		if len(block.Labels) == 2 {
			return true
		}
		r.errorAt(block.DefRange(), "A bridge block needs a type and a name", `Write it like bridge "webhook" "county" {`)
	case labelled && (len(block.Labels) != 1 || block.Labels[0] == ""):
		r.errorAt(block.DefRange(), fmt.Sprintf("A %s block needs one label", block.Type), fmt.Sprintf(`Write %s "its_name" {`, block.Type))
	case !labelled && len(block.Labels) != 0:
		r.errorAt(block.DefRange(), fmt.Sprintf("A %s block takes no label", block.Type), fmt.Sprintf("Write %s {", block.Type))
	default:
		return true
	}
	return false
}

func (b *body) label() string { return b.block.Labels[len(b.block.Labels)-1] }

func (b *body) source() Source {
	return Source{File: b.block.TypeRange.Filename, Line: b.block.TypeRange.Start.Line}
}

// header is where a problem with the block as a whole points.
func (b *body) header() hcl.Range { return b.block.DefRange() }

// attr returns a setting's expression, or nil if it is not there.
func (b *body) attr(name string) hclsyntax.Expression {
	b.known = append(b.known, name)
	for _, inner := range b.block.Body.Blocks {
		if inner.Type == name {
			b.errorAt(inner.TypeRange, fmt.Sprintf("%q is a setting, not a block", name), fmt.Sprintf("Put an equals sign after it: %s = …", name))
		}
	}
	if attr := b.block.Body.Attributes[name]; attr != nil {
		return attr.Expr
	}
	return nil
}

// require reports a setting that is missing, with an example of it.
func (b *body) require(name, example string) {
	if !b.has(name) {
		b.errorAt(b.header(), fmt.Sprintf("This %s block needs %q", b.block.Type, name), fmt.Sprintf("Add a line like: %s = %s", name, example))
	}
}

// each reads the inner blocks of one type, in order.
func (b *body) each(blockType string, labelled bool, decode func(*body)) {
	b.eachOf(labelled, map[string]func(*body){blockType: decode})
}

// eachOf reads inner blocks of several types, in the order written.
func (b *body) eachOf(labelled bool, decoders map[string]func(*body)) {
	for _, blockType := range slices.Sorted(maps.Keys(decoders)) {
		b.known = append(b.known, blockType)
		if attr := b.block.Body.Attributes[blockType]; attr != nil {
			b.errorAt(attr.EqualsRange, fmt.Sprintf("%q is a block, not a setting", blockType), "Remove the equals sign.")
		}
	}
	for _, inner := range b.block.Body.Blocks {
		if decode := decoders[inner.Type]; decode != nil && b.checkLabels(inner, labelled) {
			b.read(inner, decode)
		}
	}
}

// has reports whether a setting is written, right or wrong.
func (b *body) has(name string) bool { return b.block.Body.Attributes[name] != nil }

func (b *body) rule() Rule { return Rule{Label: b.label(), Source: b.source()} }

// set parses a setting into dst. If it is absent or wrong, dst stays as it is.
func set[T any](b *body, name string, dst *T, parse func(hclsyntax.Expression) (T, error)) {
	if e := b.attr(name); e != nil {
		if v, ok := parsed(b, name, e, parse); ok {
			*dst = v
		}
	}
}

func parsed[T any](b *body, name string, e hclsyntax.Expression, parse func(hclsyntax.Expression) (T, error)) (T, bool) {
	v, err := parse(e)
	if err != nil {
		b.reportValue(name, e, err)
	}
	return v, err == nil
}

// setList is set for a list. One value may be written without brackets.
func setList[T any](b *body, name string, dst *[]T, parse func(hclsyntax.Expression) (T, error)) {
	e := b.attr(name)
	if e == nil {
		return
	}
	*dst = []T{}
	for _, item := range items(e) {
		if v, ok := parsed(b, name, item, parse); ok {
			*dst = append(*dst, v)
		}
	}
}

// requireItems reports a list that is written empty.
func (b *body) requireItems(name, remedy string) {
	if attr := b.block.Body.Attributes[name]; attr != nil && len(items(attr.Expr)) == 0 {
		b.errorAt(attr.Expr.Range(), fmt.Sprintf("%q is empty", name), remedy)
	}
}

// warnIfOver warns of a setting that is larger than the one which bounds it.
func warnIfOver[T cmp.Ordered](b *body, name string, value T, boundName string, bound T) {
	if value > bound && (b.has(name) || b.has(boundName)) {
		b.warnAt(b.header(), fmt.Sprintf("%q is more than %q allows", name, boundName), "Lower the first, or raise the second.")
	}
}

func items(e hclsyntax.Expression) []hclsyntax.Expression {
	if list, ok := e.(*hclsyntax.TupleConsExpr); ok {
		return list.Exprs
	}
	return []hclsyntax.Expression{e}
}
