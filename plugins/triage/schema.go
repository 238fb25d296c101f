package main

import (
	"encoding/json"
	"fmt"
	"strings"
)

// A format is a response_format, in the nested form that both Ollama and llama.cpp heed.
type format struct {
	Type   string `json:"type"`
	Nested struct {
		Name   string          `json:"name"`
		Strict bool            `json:"strict"`
		Schema json.RawMessage `json:"schema"`
	} `json:"json_schema"`
}

// A property is a field of a JSON object, with the schema of its value.
type property struct{ name, schema string }

const stringSchema = `{"type":"string"}`

var factLabels = []string{"people", "injuries", "hazards", "where"}

// triageFormat puts the reply last, so that the model has taken stock before it asks.
func triageFormat(kinds []string, withReply bool) *format {
	var facts []property
	for _, label := range factLabels {
		facts = append(facts, property{label, stringSchema})
	}
	fields := []property{
		{"facts", object(facts)},
		{"severity", `{"type":"integer","enum":[1,2,3,4,5]}`},
		{"suggest", fmt.Sprintf(`{"type":"string","enum":%s}`, encode(append([]string{""}, kinds...)))},
	}
	if withReply {
		fields = append(fields, property{"reply", stringSchema})
	}
	return formatOf("triage", fields)
}

func chatFormat() *format {
	return formatOf("chat", []property{{"emergency", `{"type":"boolean"}`}, {"reply", stringSchema}})
}

func formatOf(name string, fields []property) *format {
	f := &format{Type: "json_schema"}
	f.Nested.Name, f.Nested.Strict, f.Nested.Schema = name, true, json.RawMessage(object(fields))
	return f
}

// object writes a schema as text, since a map would lose the order of its fields.
func object(fields []property) string {
	var names, members []string
	for _, f := range fields {
		names = append(names, f.name)
		members = append(members, encode(f.name)+":"+f.schema)
	}
	return fmt.Sprintf(`{"type":"object","properties":{%s},"required":%s,"additionalProperties":false}`,
		strings.Join(members, ","), encode(names))
}
