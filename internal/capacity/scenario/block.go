package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

const maxProblems = 20

type problems []error

func (p *problems) add(at hcl.Range, format string, args ...any) {
	if len(*p) < maxProblems {
		*p = append(*p, fmt.Errorf("%s:%d:%d: %s", at.Filename, at.Start.Line, at.Start.Column, fmt.Sprintf(format, args...)))
	}
}

func (p *problems) err() error { return errors.Join(*p...) }

// A block reads the settings of one HCL body. Each getter takes the default,
// which it returns if the setting is absent or wrong.
type block struct {
	*problems
	body  *hclsyntax.Body
	at    hcl.Range
	known []string
}

func (b *block) has(name string) bool { return b.body.Attributes[name] != nil }

func (b *block) wrong(name, format string, args ...any) {
	b.add(b.body.Attributes[name].Expr.Range(), "%s %s", name, fmt.Sprintf(format, args...))
}

// value is cty.NilVal for a setting that is absent, or that is not written out.
func (b *block) value(name string) cty.Value {
	b.known = append(b.known, name)
	if !b.has(name) {
		return cty.NilVal
	}
	expr := b.body.Attributes[name].Expr
	if isLiteral(expr) {
		if value, diagnostics := expr.Value(nil); !diagnostics.HasErrors() && !value.IsNull() {
			return value
		}
	}
	b.wrong(name, "must be a number, a text in quotes or a list of such texts")
	return cty.NilVal
}

// isLiteral keeps out loops and arithmetic, whose cost has no bound.
func isLiteral(expr hclsyntax.Expression) bool {
	computed := func(e hclsyntax.Expression) bool { return !isLiteral(e) }
	switch e := expr.(type) {
	case *hclsyntax.LiteralValueExpr:
		return true
	case *hclsyntax.UnaryOpExpr:
		return isLiteral(e.Val)
	case *hclsyntax.TemplateExpr:
		return e.IsStringLiteral()
	case *hclsyntax.TupleConsExpr:
		return !slices.ContainsFunc(e.Exprs, computed)
	}
	return false
}

func (b *block) number(name string, usual, least, most float64) float64 {
	value := b.value(name)
	if value == cty.NilVal {
		return usual
	}
	if value.Type() == cty.Number {
		if n, _ := value.AsBigFloat().Float64(); n >= least && n <= most {
			return n
		}
	}
	b.wrong(name, "must be a number from %g to %g, without quotes", least, most)
	return usual
}

func (b *block) whole(name string, usual, least, most int) int {
	n := b.number(name, float64(usual), float64(least), float64(most))
	if n != math.Trunc(n) {
		b.wrong(name, "must be a whole number")
	}
	return int(n)
}

func isText(value cty.Value, most int) bool {
	if value.IsNull() || value.Type() != cty.String {
		return false
	}
	text := value.AsString()
	return text != "" && len(text) <= most && !strings.ContainsFunc(text, unicode.IsControl)
}

func (b *block) text(name, usual string) string {
	const most = 60
	value := b.value(name)
	if value == cty.NilVal {
		return usual
	}
	if !isText(value, most) {
		b.wrong(name, "must be one line of 1 to %d bytes, in quotes", most)
		return usual
	}
	return value.AsString()
}

func (b *block) texts(name string, usual []string, most int) (texts []string) {
	value := b.value(name)
	if value == cty.NilVal {
		return usual
	}
	if value.Type().IsTupleType() {
		for _, item := range value.AsValueSlice() {
			if isText(item, most) {
				texts = append(texts, item.AsString())
			}
		}
	}
	if len(texts) == 0 || len(texts) != value.LengthInt() {
		b.wrong(name, `must be a list like ["one", "two"], of texts of 1 to %d bytes`, most)
		return usual
	}
	return texts
}

func (b *block) choice(name, usual string, choices ...string) string {
	text := b.text(name, usual)
	if text != usual && !slices.Contains(choices, text) {
		b.wrong(name, "cannot be %q: the choices are %s", text, strings.Join(choices, ", "))
		return usual
	}
	return text
}

func (b *block) duration(name string, usual, least time.Duration) time.Duration {
	text := b.text(name, "")
	if text == "" {
		return usual
	}
	d, err := time.ParseDuration(strings.Replace(text, "min", "m", 1))
	if err != nil || d < least || d > MaxDuration {
		b.wrong(name, `must be a time like "90s", "10m" or "1h", from %s to 24h`, least)
		return usual
	}
	return d
}

// finish reports the settings that no getter asked for.
func (b *block) finish() {
	inOrder := slices.SortedFunc(maps.Values(b.body.Attributes), func(x, y *hclsyntax.Attribute) int {
		return cmp.Compare(x.NameRange.Start.Byte, y.NameRange.Start.Byte)
	})
	for _, a := range inOrder {
		if !slices.Contains(b.known, a.Name) {
			b.add(a.NameRange, "there is no setting %q here: the choices are %s", a.Name, strings.Join(b.known, ", "))
		}
	}
}
