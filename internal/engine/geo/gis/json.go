package gis

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
)

// checkJSONSize refuses, before anything is allocated, text that nests too
// deeply or has too many parts.
func checkJSONSize(text []byte) error {
	var depth, lists, objects int
	for i, quoted := 0, false; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[':
			depth, lists = depth+1, lists+1
		case c == '{':
			depth, objects = depth+1, objects+1
		case c == ']', c == '}':
			depth--
		}
		if depth > maxDepth {
			return fmt.Errorf("line %d: %w", lineAt(text, i), errTooDeep)
		}
	}
	switch {
	case lists > 2*maxVertices:
		return errTooManyVertices
	case objects > 3*maxFeatures+maxDepth: // a feature, its properties and its geometry
		return errTooManyFeatures
	}
	return nil
}

// A jsonList stops at its first fault, where a slice would be built to the end.
type jsonList[T any] []T

// UnmarshalJSON takes null for an empty list.
func (l *jsonList[T]) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if open, err := decoder.Token(); err != nil || open != nil && open != json.Delim('[') {
		return &json.UnmarshalTypeError{Value: "not a list", Type: reflect.TypeFor[[]T]()}
	}
	for decoder.More() {
		var item T
		if err := decoder.Decode(&item); err != nil {
			return err
		}
		if *l = append(*l, item); len(*l) > maxFeatures {
			return errTooManyFeatures
		}
	}
	return nil
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte("\n"))
}

// explainJSON puts an error of encoding/json into plain words.
func explainJSON(text []byte, err error) error {
	if errors.Is(err, errTooManyFeatures) {
		return err
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		member := wrong.Field[1+strings.LastIndexByte(wrong.Field, '.'):]
		return fmt.Errorf("%s holds the wrong kind of value for GeoJSON: export the file again", quote(member))
	}
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return errors.New(`this is JSON but not GeoJSON, which starts with { and has a "type": ` + exportAs)
	}
	at := max(int(syntax.Offset)-1, 0)
	return fmt.Errorf("line %d: %s", lineAt(text, at), jsonFault(text[:at], text[at:], syntax))
}

// jsonFault names the usual slips of editing by hand.
func jsonFault(before, after []byte, syntax *json.SyntaxError) string {
	before = bytes.TrimSpace(before)
	starts := func(marks ...string) bool {
		for _, mark := range marks {
			if bytes.HasPrefix(after, []byte(mark)) {
				return true
			}
		}
		return false
	}
	switch {
	case syntax.Error() == "unexpected end of JSON input", len(after) <= 1 && !starts("}", "]") && !json.Valid(before):
		return "the file stops in the middle: copy or export it again"
	case starts("“", "”", "‘", "’", "'"):
		return `it has a curly or single quote, and GeoJSON needs straight double quotes ("): edit it in a plain text editor`
	case starts("\u00a0"):
		return "it has a no-break space, as text pasted from a web page does: type an ordinary space there"
	case starts("//", "/*", "#"):
		return "it has a comment, which GeoJSON does not allow: remove it"
	case starts("]", "}") && bytes.HasSuffix(before, []byte(",")):
		return "there is a comma before a closing bracket: remove the comma"
	case starts("NaN", "Infinity"):
		return "it has NaN or Infinity, which GeoJSON does not allow: write null there"
	case json.Valid(before):
		return "more follows the end of the GeoJSON: remove it, or export the features as one FeatureCollection"
	}
	return fmt.Sprintf("the JSON is broken at %s: look there for a missing comma, quote or bracket, or export the file again", quote(string(after[:min(len(after), 20)])))
}
