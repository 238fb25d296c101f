package wasm

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agext/levenshtein"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// checkConfig reports every way in which config differs from what m declares.
// A null counts as not set.
func checkConfig(m sdk.Manifest, config json.RawMessage) error {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(config, &given); err != nil {
		return errors.New("the config must be an object of settings")
	}
	var problems []error
	names := fieldNames(m.Config)
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(names, name) {
			problems = append(problems, fmt.Errorf("%s has no setting %q; %s", m.Name, name, hint(name, names)))
		}
	}
	for _, f := range m.Config {
		switch got := typeOf(given[f.Name]); {
		case got == "" && f.Required:
			problems = append(problems, fmt.Errorf("%s needs the setting %q; add it to the config%s", m.Name, f.Name, aside(f.Doc)))
		case got != "" && got != f.Type:
			problems = append(problems, fmt.Errorf("the setting %q must be of type %s, not %s%s", f.Name, f.Type, got, aside(f.Doc)))
		}
	}
	return errors.Join(problems...)
}

// typeOf returns the Field.Type of a valid JSON value, or "" if it is null or absent.
func typeOf(value json.RawMessage) string {
	if len(value) == 0 {
		return ""
	}
	switch value[0] {
	case 'n':
		return ""
	case '"':
		return "string"
	case 't', 'f':
		return "bool"
	case '[':
		return "list"
	case '{':
		return "object"
	}
	return "number"
}

func hint(wrong string, names []string) string {
	const maxEdits = 2
	if len(names) == 0 {
		return "it takes none"
	}
	edits := func(name string) int {
		return levenshtein.Distance(strings.ToLower(wrong), strings.ToLower(name), nil)
	}
	nearest := slices.MinFunc(names, func(a, b string) int { return edits(a) - edits(b) })
	if edits(nearest) <= maxEdits {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "it has " + strings.Join(names, ", ")
}

func aside(doc string) string {
	if doc == "" {
		return ""
	}
	return " (" + doc + ")"
}
