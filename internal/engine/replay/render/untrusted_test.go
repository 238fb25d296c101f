package render

import (
	"reflect"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// taint adds a suffix to every string, so that a new field is tested too.
func taint(v reflect.Value, suffix string) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(v.String() + suffix)
	case reflect.Pointer:
		taint(v.Elem(), suffix)
	case reflect.Slice:
		for i := range v.Len() {
			taint(v.Index(i), suffix)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				taint(value, suffix)
			}
		}
	}
}

func tainted(suffix string) *replay.Report {
	r := township()
	taint(reflect.ValueOf(r), suffix)
	return r
}

func FuzzTextIsPrintableAndNarrow(f *testing.F) {
	f.Add("\x1b[2J\a\r\n\t\x00\x7f\u009b\x9b\xff")
	f.Add("\u202eright to left\u2028\u2066")
	f.Add(strings.Repeat("火", 5000))
	f.Add(strings.Repeat("long words ", 30))
	f.Fuzz(func(t *testing.T, suffix string) {
		r := tainted(suffix)
		for line := range strings.SplitSeq(rendered(t, text, r)+rendered(t, Summary, r), "\n") {
			unsafe := strings.ContainsFunc(line, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl) })
			if unsafe || !utf8.ValidString(line) || utf8.RuneCountInString(line) > columns {
				t.Fatalf("%q", line)
			}
		}
	})
}

func TestMarkupInAnyStringShowsAsText(t *testing.T) {
	const markup = `"'></title></style></svg><script>&lt;<!--`
	plain, marked := parse(t, tainted("$")), parse(t, tainted(markup))
	for name, n := range marked.elements {
		// Longer labels may find no room on the map.
		if n != plain.elements[name] && name != "text" {
			t.Errorf("%d <%s>, but %d without the markup", n, name, plain.elements[name])
		}
	}
	says(t, marked.text, "Millbrook Township"+markup, "fell from a ladder"+markup, "Engine 22"+markup, "creek_high"+markup)
}

func TestHTMLCarriesNoChangeOfDirection(t *testing.T) {
	if got := parse(t, tainted("\u202e\x1b")).text; strings.Contains(got, "\u202e") {
		t.Errorf("a log can reverse the report's own words:\n%q", got)
	}
}
