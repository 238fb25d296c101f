package openapi

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// A field is a key of a struct's JSON.
type field struct {
	name          string
	of            reflect.Type
	depth         int  // of embedding
	tagged        bool // with a name
	omitted       bool // when empty or zero
	quoted        bool // a number or a boolean in a string
	behindPointer bool // in an embedded struct that may be nil
}

// jsonFields lists a struct's keys. Of those with one name, encoding/json keeps
// the least deep, then the tagged one, and in a tie none.
func jsonFields(t reflect.Type) (kept []field) {
	all := candidates([]reflect.Type{t}, false)
	for i, f := range all {
		rivals := slices.Delete(slices.Clone(all), i, i+1)
		if !slices.ContainsFunc(rivals, f.losesTo) {
			kept = append(kept, f)
		}
	}
	return kept
}

func (f field) losesTo(rival field) bool {
	return rival.name == f.name && (rival.depth < f.depth || (rival.depth == f.depth && (rival.tagged || !f.tagged)))
}

// candidates lists the fields of the last in a chain of embedded structs.
func candidates(chain []reflect.Type, behindPointer bool) (found []field) {
	for member := range chain[len(chain)-1].Fields() {
		tag := member.Tag.Get("json")
		name, rest, _ := strings.Cut(tag, ",")
		options := strings.Split(rest, ",")
		target := member.Type
		if target.Kind() == reflect.Pointer {
			target = target.Elem()
		}
		embedsStruct := member.Anonymous && target.Kind() == reflect.Struct
		switch {
		case tag == "-", !member.IsExported() && !embedsStruct:
		case embedsStruct && name == "":
			if !slices.Contains(chain, target) {
				found = append(found, candidates(append(chain, target), behindPointer || target != member.Type)...)
			}
		default:
			found = append(found, field{
				name:          cmp.Or(name, member.Name),
				of:            member.Type,
				depth:         len(chain),
				tagged:        name != "",
				omitted:       slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero"),
				quoted:        slices.Contains(options, "string") && member.Type.Kind() <= reflect.Float64,
				behindPointer: behindPointer,
			})
		}
	}
	return found
}
