package openapi

import (
	"encoding"
	"encoding/json"
	"fmt"
	"path"
	"reflect"
	"regexp"
	"strings"
	"time"
)

// A direction is which way a value goes. The gateway writes every key that is
// not optional, but reads a body with any of them missing.
type direction bool

const (
	read    direction = true
	written direction = false
)

type usage struct {
	of reflect.Type
	direction
}

// A catalog turns Go types into schemas, as encoding/json treats them, and
// keeps those that have names.
type catalog struct {
	schemas map[string]*schema
	names   map[usage]string
	err     error // about a type that JSON cannot hold
}

func newCatalog() *catalog {
	return &catalog{schemas: map[string]*schema{}, names: map[usage]string{}}
}

// of describes a type, or is nil for none.
func (c *catalog) of(t reflect.Type, d direction) *schema {
	if t == nil {
		return nil
	}
	s := c.present(t, d)
	if canBeNil(t) {
		return s.orNull()
	}
	return s
}

func canBeNil(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map
}

func implements[I any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

// present describes a type's values other than nil.
func (c *catalog) present(t reflect.Type, d direction) *schema {
	switch {
	case t.Kind() == reflect.Pointer:
		return c.of(t.Elem(), d)
	case t == reflect.TypeFor[time.Time]():
		return &schema{Type: typeList{"string"}, Format: "date-time"}
	case t == reflect.TypeFor[json.Number]():
		return typed("number")
	case t.Kind() == reflect.Interface, implements[json.Marshaler](t), d == read && implements[json.Unmarshaler](t):
		return &schema{} // its Go type says nothing of its JSON
	case implements[encoding.TextMarshaler](t):
		return typed("string")
	case t.Name() != "" && (t.Kind() == reflect.Struct || holdsItself(t)):
		return c.named(t, d)
	default:
		return c.shape(t, d)
	}
}

// holdsItself is true of a type such as `type Tree map[string]Tree`.
func holdsItself(t reflect.Type) bool {
	seen := map[reflect.Type]bool{}
	for ; canBeNil(t) || t.Kind() == reflect.Array; t = t.Elem() {
		if seen[t] {
			return true
		}
		seen[t] = true
	}
	return false
}

func (c *catalog) shape(t reflect.Type, d direction) *schema {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return typed("boolean")
	case kind >= reflect.Int && kind <= reflect.Uintptr:
		return typed("integer")
	case kind == reflect.Float32, kind == reflect.Float64:
		return typed("number")
	case kind == reflect.String:
		return typed("string")
	case kind == reflect.Slice && isByte(t.Elem()):
		return &schema{Type: typeList{"string"}, Encoding: "base64"}
	case kind == reflect.Slice, kind == reflect.Array:
		return &schema{Type: typeList{"array"}, Items: c.of(t.Elem(), d)}
	case kind == reflect.Map:
		return &schema{Type: typeList{"object"}, Values: c.of(t.Elem(), d)}
	case kind == reflect.Struct:
		return c.object(t, d)
	default:
		c.err = fmt.Errorf("JSON cannot hold a %s", t)
		return &schema{}
	}
}

func isByte(t reflect.Type) bool {
	return t.Kind() == reflect.Uint8 && !implements[encoding.TextMarshaler](t) && !implements[json.Marshaler](t)
}

func (c *catalog) object(t reflect.Type, d direction) *schema {
	object := &schema{Type: typeList{"object"}, Properties: map[string]*schema{}}
	for _, f := range jsonFields(t) {
		switch {
		case f.quoted:
			object.Properties[f.name] = typed("string")
		case f.omitted:
			object.Properties[f.name] = c.present(f.of, d)
		default:
			object.Properties[f.name] = c.of(f.of, d)
		}
		if d == written && !f.omitted && !f.behindPointer {
			object.Required = append(object.Required, f.name)
		}
	}
	return object
}

// named refers to a type's schema. The name is taken first, which ends recursion.
func (c *catalog) named(t reflect.Type, d direction) *schema {
	name, known := c.names[usage{t, d}]
	if !known {
		name = c.freeName(t, d)
		c.names[usage{t, d}] = name
		c.schemas[name] = &schema{}
		c.schemas[name] = c.shape(t, d)
	}
	return &schema{Ref: refPrefix + name}
}

var importPath = regexp.MustCompile(`[\w./-]*/`)

// freeName is like "report.Status", or "access.Identity.input" for what is read.
func (c *catalog) freeName(t reflect.Type, d direction) string {
	words := word.FindAllString(path.Base(t.PkgPath())+"."+importPath.ReplaceAllString(t.Name(), ""), -1)
	if d == read {
		words = append(words, "input")
	}
	base := strings.Join(words, ".")
	name := base
	for n := 2; c.schemas[name] != nil; n++ {
		name = fmt.Sprintf("%s.%d", base, n)
	}
	return name
}
