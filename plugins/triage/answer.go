package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// An answer is the model's JSON object, with its keys in lower case. Where no
// schema binds it, a model is loose with types; a field that makes no sense is
// passed over, and the others still count.
type answer map[string]any

// blanks are how models say that they were not told. "None" is not among them:
// no injuries is news to a responder.
var blanks = []string{
	"", "unknown", "n/a", "na", "null", "unclear", "unspecified",
	"not known", "not said", "not stated", "not specified", "not mentioned", "not provided",
	"none stated", "none specified", "none mentioned",
}

func (a answer) recognised() bool {
	return slices.ContainsFunc([]string{"reply", "facts", "severity", "emergency", "visible", "shows"}, func(key string) bool { return a[key] != nil })
}

func (a answer) reply() string {
	reply, _ := a["reply"].(string)
	return text(reply)
}

func (a answer) emergency() bool {
	return slices.Contains([]string{"yes", "true", "1"}, strings.ToLower(text(a["emergency"])))
}

// severity reads 4, "4", "4/5" and "4 (serious)". It is 0 for what is off the scale.
func (a answer) severity() int {
	first, _, _ := strings.Cut(text(a["severity"]), " ")
	n, err := strconv.ParseFloat(strings.TrimSuffix(first, "/5"), 64)
	if err == nil && n >= 1 && n <= 5 {
		return int(n + 0.5)
	}
	return 0
}

// facts takes them from "facts", or else from beside the reply.
func (a answer) facts() (facts []sdk.Fact) {
	source := map[string]any(a)
	if nested, ok := a["facts"].(map[string]any); ok {
		source = lowerKeys(nested)
	}
	for _, label := range factLabels {
		value := text(source[label])
		if !slices.Contains(blanks, strings.ToLower(strings.Trim(value, " .?-"))) {
			facts = append(facts, sdk.Fact{Label: label, Value: value})
		}
	}
	return facts
}

// named returns those of the kinds that the model named in a field.
func (a answer) named(field string, kinds []string) (named []string) {
	names := strings.Split(text(a[field]), ",")
	for _, kind := range kinds {
		if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), kind) }) {
			named = append(named, kind)
		}
	}
	return named
}

// text is a JSON value as one line of words. It is empty for null and for an object.
func text(value any) string {
	switch v := value.(type) {
	case string:
		return strings.Join(strings.Fields(v), " ")
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64)
	case bool:
		if v {
			return "yes"
		}
		return "no"
	case []any:
		var items []string
		for _, item := range v {
			if words := text(item); words != "" {
				items = append(items, words)
			}
		}
		return strings.Join(items, ", ")
	}
	return ""
}
