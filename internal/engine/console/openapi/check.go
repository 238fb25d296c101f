package openapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
)

// Check says how a route's successful answer differs from what a Document
// promises. It is stricter than JSON Schema: a key that is not described is a
// fault. An answer for which there is no schema passes.
func Check(description []byte, pattern string, answer []byte) error {
	var doc document
	if err := json.Unmarshal(description, &doc); err != nil {
		return fmt.Errorf("reading the OpenAPI document: %w", err)
	}
	method, path, err := splitPattern(pattern)
	if err != nil {
		return err
	}
	op, found := doc.Paths[path][method]
	if !found {
		return fmt.Errorf("%s is not in the OpenAPI document", pattern)
	}
	for _, promised := range op.Responses["200"].Content {
		if promised.Schema == nil {
			continue
		}
		var value any
		if err := json.Unmarshal(answer, &value); err != nil {
			return fmt.Errorf("%s: the answer is not JSON: %w", pattern, err)
		}
		if err := checker(doc.Components.Schemas).check(promised.Schema, value, "$"); err != nil {
			return fmt.Errorf("%s: %w", pattern, err)
		}
	}
	return nil
}

// A checker is a document's named schemas.
type checker map[string]*schema

// check holds a value, which is at a path in the answer, to a schema.
func (c checker) check(s *schema, value any, at string) error {
	if s != nil && len(s.AnyOf) == 2 { // as orNull writes it
		if value == nil {
			return nil
		}
		s = s.AnyOf[0]
	}
	if s != nil && s.Ref != "" {
		s = c[strings.TrimPrefix(s.Ref, refPrefix)]
	}
	switch kind := typeOf(value); {
	case s == nil:
		return fmt.Errorf("%s is not in the document", at)
	case len(s.Type) == 0:
		return nil
	case kind == "integer" && slices.Contains(s.Type, "number"):
	case !slices.Contains(s.Type, kind):
		return fmt.Errorf("%s is %s, not %s", at, kind, strings.Join(s.Type, " or "))
	}
	return c.checkWithin(s, value, at)
}

func (c checker) checkWithin(s *schema, value any, at string) error {
	var faults []error
	switch value := value.(type) {
	case string:
		if _, err := time.Parse(time.RFC3339, value); s.Format == "date-time" && err != nil {
			return fmt.Errorf("%s is not a time", at)
		}
	case []any:
		for i, item := range value {
			faults = append(faults, c.check(s.Items, item, fmt.Sprintf("%s[%d]", at, i)))
		}
	case map[string]any:
		for _, key := range s.Required {
			if _, has := value[key]; !has {
				faults = append(faults, fmt.Errorf("%s.%s is missing", at, key))
			}
		}
		for _, key := range slices.Sorted(maps.Keys(value)) {
			member, described := s.Properties[key]
			if !described {
				member = s.Values
			}
			faults = append(faults, c.check(member, value[key], at+"."+key))
		}
	}
	return errors.Join(faults...)
}

func typeOf(value any) string {
	switch value := value.(type) {
	case bool:
		return "boolean"
	case float64:
		if value == math.Trunc(value) {
			return "integer"
		}
		return "number"
	case string:
		return "string"
	case []any:
		return "array"
	case map[string]any:
		return "object"
	default:
		return "null"
	}
}
