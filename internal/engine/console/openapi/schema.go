package openapi

import (
	"encoding/json"
	"slices"
)

const refPrefix = "#/components/schemas/"

// A schema is the part of JSON Schema that Go's types need. An empty one allows anything.
type schema struct {
	Ref        string             `json:"$ref,omitempty"`
	AnyOf      []*schema          `json:"anyOf,omitempty"`
	Type       typeList           `json:"type,omitempty"`
	Format     string             `json:"format,omitempty"`
	Encoding   string             `json:"contentEncoding,omitempty"`
	Items      *schema            `json:"items,omitempty"`
	Properties map[string]*schema `json:"properties,omitempty"`
	Required   []string           `json:"required,omitempty"`
	Values     *schema            `json:"additionalProperties,omitempty"` // of a map
}

func typed(name string) *schema { return &schema{Type: typeList{name}} }

// orNull allows null as well.
func (s *schema) orNull() *schema {
	if s.Ref != "" {
		return &schema{AnyOf: []*schema{s, typed("null")}}
	}
	if len(s.Type) > 0 && !slices.Contains(s.Type, "null") {
		s.Type = append(s.Type, "null")
	}
	return s
}

// A typeList is written as a bare string when it has one member.
type typeList []string

func (l typeList) MarshalJSON() ([]byte, error) {
	if len(l) == 1 {
		return json.Marshal(l[0])
	}
	return json.Marshal([]string(l))
}

func (l *typeList) UnmarshalJSON(text []byte) error {
	var one string
	if json.Unmarshal(text, &one) == nil {
		*l = typeList{one}
		return nil
	}
	return json.Unmarshal(text, (*[]string)(l))
}
