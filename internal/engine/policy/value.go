package policy

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// Values in a policy are written out. HCL's own operators, loops and functions
// are never evaluated, so loading a policy costs no more than reading it.

// A mistake is an error in a value that brings its own summary.
type mistake struct {
	summary, remedy string
	from, to        int // the faulty bytes within a quoted value; both 0 for all of it
}

func (m mistake) Error() string { return m.summary + ". " + m.remedy }

func (b *body) reportValue(name string, e hclsyntax.Expression, err error) {
	var m mistake
	if !errors.As(err, &m) {
		m = mistake{summary: fmt.Sprintf("%q has a wrong value", name), remedy: sentence(err.Error())}
	}
	b.errorAt(b.within(e, m.from, m.to), m.summary, m.remedy)
}

func (b *body) reportLabel(err error) {
	var m mistake
	if !errors.As(err, &m) {
		m = mistake{summary: "This label cannot be used", remedy: sentence(err.Error())}
	}
	b.errorAt(b.block.LabelRanges[0], m.summary, m.remedy)
}

// within narrows the range of a quoted value, unless escapes have shifted it.
func (r *reporter) within(e hclsyntax.Expression, from, to int) hcl.Range {
	at := e.Range()
	value, err := text(e)
	if to <= from || err != nil || string(at.SliceBytes(r.sources[at.Filename])) != `"`+value+`"` {
		return at
	}
	at.Start.Byte, at.End.Byte = at.Start.Byte+1+from, at.Start.Byte+1+to
	return at
}

func sentence(s string) string {
	if s[0] >= 'a' && s[0] <= 'z' {
		s = strings.ToUpper(s[:1]) + s[1:]
	}
	if strings.HasSuffix(s, ".") || strings.HasSuffix(s, "?") {
		return s
	}
	return s + "."
}

func literal(e hclsyntax.Expression, want cty.Type) (cty.Value, bool) {
	if lit, ok := e.(*hclsyntax.LiteralValueExpr); ok && lit.Val.Type() == want {
		return lit.Val, true
	}
	return cty.NilVal, false
}

func text(e hclsyntax.Expression) (string, error) {
	errHole := errors.New(`write a hole as {name}, without "$" or "%"`)
	if _, ok := e.(*hclsyntax.TemplateWrapExpr); ok {
		return "", errHole
	}
	quoted, ok := e.(*hclsyntax.TemplateExpr)
	if !ok {
		return "", errors.New(`it must be a text in "straight quotes"`)
	}
	var s strings.Builder
	for _, part := range quoted.Parts {
		v, ok := literal(part, cty.String)
		if !ok {
			return "", errHole
		}
		s.WriteString(v.AsString())
	}
	return s.String(), nil
}

// fromText makes a parser of expressions out of a parser of strings.
func fromText[T any](parse func(string) (T, error)) func(hclsyntax.Expression) (T, error) {
	return func(e hclsyntax.Expression) (T, error) {
		s, err := text(e)
		if err != nil {
			return *new(T), err
		}
		return parse(s)
	}
}

// pointer makes a parser for a setting whose absence matters.
func pointer[T any](parse func(hclsyntax.Expression) (T, error)) func(hclsyntax.Expression) (*T, error) {
	return func(e hclsyntax.Expression) (*T, error) {
		v, err := parse(e)
		return &v, err
	}
}

// object parses { key = value, … }, in which keys may have quotes or not.
func object[T any](e hclsyntax.Expression, example string, parse func(hclsyntax.Expression) (T, error)) (map[string]T, error) {
	wrong := fmt.Errorf("write it like %s", example)
	braces, ok := e.(*hclsyntax.ObjectConsExpr)
	if !ok {
		return nil, wrong
	}
	values := map[string]T{}
	for _, item := range braces.Items {
		key := hcl.ExprAsKeyword(item.KeyExpr)
		if wrapped, ok := item.KeyExpr.(*hclsyntax.ObjectConsKeyExpr); ok && key == "" {
			key, _ = text(wrapped.Wrapped)
		}
		value, err := parse(item.ValueExpr)
		if key == "" || err != nil {
			return nil, wrong
		}
		if _, twice := values[key]; twice {
			return nil, fmt.Errorf("%q is in it twice", key)
		}
		values[key] = value
	}
	return values, nil
}

// oneOf parses a word from a fixed list.
func oneOf[T ~string](what string, choices ...T) func(string) (T, error) {
	return func(s string) (T, error) {
		if v := T(strings.ToLower(strings.TrimSpace(s))); slices.Contains(choices, v) {
			return v, nil
		}
		return "", mistake{summary: fmt.Sprintf("There is no %s %q", what, s), remedy: suggest(s, asStrings(choices))}
	}
}

func asStrings[T ~string](list []T) []string {
	out := make([]string, len(list))
	for i, v := range list {
		out[i] = string(v)
	}
	return out
}

func boolean(e hclsyntax.Expression) (bool, error) {
	if v, ok := literal(e, cty.Bool); ok {
		return v.True(), nil
	}
	return false, errors.New("it must be true or false, without quotes")
}

func number(e hclsyntax.Expression) (float64, error) {
	sign := 1.0
	if op, ok := e.(*hclsyntax.UnaryOpExpr); ok && op.Op == hclsyntax.OpNegate {
		e, sign = op.Val, -1
	}
	v, ok := literal(e, cty.Number)
	if !ok {
		return 0, errors.New("it must be a number, without quotes")
	}
	f, _ := v.AsBigFloat().Float64()
	if math.IsInf(f, 0) {
		return 0, errors.New("the number is too large")
	}
	return sign * f, nil
}

func count(least, most int) func(hclsyntax.Expression) (int, error) {
	return func(e hclsyntax.Expression) (int, error) {
		f, err := number(e)
		if err != nil || f < float64(least) || f > float64(most) || f != float64(int(f)) {
			return 0, fmt.Errorf("it must be a whole number from %d to %d, without quotes", least, most)
		}
		return int(f), nil
	}
}

var phrase = fromText(func(s string) (radiotext.Phrase, error) {
	p, ok := radiotext.ParsePhrase(s)
	if !ok {
		return p, fmt.Errorf("%q has no letter or digit to match", s)
	}
	return p, nil
})

// maxNameBytes keeps a name from crowding a page.
const maxNameBytes = 40

var shortName = fromText(checkName)

func checkName(s string) (string, error) {
	if s = radiotext.Inert(s); s == "" || len(s) > maxNameBytes {
		return "", fmt.Errorf("it goes into radio texts, so it must be 1 to %d bytes long", maxNameBytes)
	}
	return s, nil
}

// nameFromLabel is a block's label where that is shown to people.
func (b *body) nameFromLabel() string {
	name, err := checkName(b.label())
	if err != nil {
		b.reportLabel(err)
	}
	return name
}

// identifier is a block's label where other blocks refer to it.
func (b *body) identifier() string {
	if !hclsyntax.ValidIdentifier(b.label()) {
		b.errorAt(b.block.LabelRanges[len(b.block.Labels)-1], fmt.Sprintf("%q cannot be referred to from other blocks", b.label()),
			`Start the label with a letter and use only letters, digits and "_", like "engine_22".`)
	}
	return b.label()
}
