package sdk

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// fieldsOf describes the settings that encoding/json would decode into t.
func fieldsOf(t reflect.Type) []Field {
	if t.Kind() != reflect.Struct {
		return nil
	}
	var fields []Field
	for i := range t.NumField() {
		f := t.Field(i)
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		switch {
		case f.Tag.Get("json") == "-":
		case f.Anonymous && name == "" && pointee(f.Type).Kind() == reflect.Struct:
			fields = append(fields, fieldsOf(pointee(f.Type))...)
		case f.IsExported():
			fields = append(fields, Field{
				Name:     cmp.Or(name, f.Name),
				Type:     typeName(pointee(f.Type)),
				Required: f.Tag.Get("required") == "true",
				Doc:      f.Tag.Get("doc"),
			})
		}
	}
	return fields
}

func pointee(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}

// typeName returns the Field.Type of t.
func typeName(t reflect.Type) string {
	if _, ok := reflect.New(t).Interface().(encoding.TextUnmarshaler); ok {
		return "string"
	}
	switch t.Kind() {
	case reflect.String:
		return "string"
	case reflect.Bool:
		return "bool"
	case reflect.Slice, reflect.Array:
		return "list"
	case reflect.Struct, reflect.Map, reflect.Interface:
		return "object"
	}
	return "number"
}

// decodeConfig lays the settings in data over a copy of defaults.
func decodeConfig[C any](defaults C, data []byte) (C, error) {
	t := reflect.TypeFor[C]()
	if t.Kind() != reflect.Struct {
		return defaults, fmt.Errorf("the config type is %v: make it a struct, or struct{} for none", t)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		data = []byte("{}")
	}
	var given map[string]any
	if err := json.Unmarshal(data, &given); err != nil {
		return defaults, err
	}
	for _, f := range fieldsOf(t) {
		if f.Required && given[f.Name] == nil {
			return defaults, fmt.Errorf("the setting %q is required", f.Name)
		}
	}
	config := defaults
	unshare(reflect.ValueOf(&config).Elem())
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&config)
	return config, err
}

// unshare gives v its own copy of whatever encoding/json would write through,
// so that one test's config does not become the next one's defaults.
func unshare(v reflect.Value) {
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
		return
	}
	if !v.CanSet() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		own := reflect.New(v.Type().Elem())
		own.Elem().Set(v.Elem())
		v.Set(own)
		unshare(own.Elem())
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			unshare(v.Index(i))
		}
	case reflect.Map:
		own := reflect.MakeMap(v.Type())
		for entry := v.MapRange(); entry.Next(); {
			own.SetMapIndex(entry.Key(), entry.Value())
		}
		v.Set(own)
	}
}
