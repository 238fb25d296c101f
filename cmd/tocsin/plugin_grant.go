package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/spf13/cobra"
	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// A grant is the flags that fill in a plugin block.
type grant struct {
	config, origins, allow []string
}

func (g *grant) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&g.config, "config", nil, "a setting of the plugin's, as NAME=VALUE; lists and objects in JSON; may repeat")
	cmd.Flags().StringSliceVar(&g.origins, "allow-http", nil, "origins that it may call, like http://127.0.0.1:8080")
	cmd.Flags().StringSliceVar(&g.allow, "allow", nil, "actions that it may propose (default for a new plugin: those that it asks for)")
}

// write sets a block's module, and whatever the flags say. Only a new block gets
// what the plugin asks for: an upgrade never widens a grant by itself.
func (g *grant) write(block *hclwrite.Body, source string, m inspected) error {
	isNew := len(block.Attributes()) == 0
	block.SetAttributeValue("source", cty.StringVal(source))
	block.SetAttributeValue("sha256", cty.StringVal(m.SHA256))
	switch {
	case g.allow != nil:
		block.SetAttributeValue("allow", stringList(g.allow))
	case isNew:
		block.SetAttributeValue("allow", stringList(words(m.Wants.Actions)))
	}
	if isNew && m.Wants.Store {
		block.SetAttributeValue("store", cty.StringVal("1MB"))
	}
	if g.origins != nil {
		block.SetAttributeValue("allow_http", stringList(g.origins))
	}
	if g.config == nil {
		return nil
	}
	config, err := g.settings(m.Config)
	block.SetAttributeValue("config", cty.ObjectVal(config))
	return err
}

func stringList(items []string) cty.Value {
	values := make([]cty.Value, len(items))
	for i, item := range items {
		values[i] = cty.StringVal(item)
	}
	return cty.TupleVal(values)
}

func (g *grant) settings(fields []sdk.Field) (map[string]cty.Value, error) {
	types := map[string]string{}
	for _, field := range fields {
		types[field.Name] = field.Type
	}
	config := map[string]cty.Value{}
	for _, setting := range g.config {
		name, text, ok := strings.Cut(setting, "=")
		if !ok || types[name] == "" {
			return nil, usagef("--config %q is not NAME=VALUE with one of the plugin's settings: %s", setting, orElse(slices.Sorted(maps.Keys(types)), "it has none"))
		}
		value := ctyjson.SimpleJSONValue{Value: cty.StringVal(text)}
		if types[name] != "string" {
			if err := json.Unmarshal([]byte(text), &value); err != nil {
				return nil, usageError{fmt.Errorf("--config %s must be a %s, in JSON: %w", name, types[name], err)}
			}
		}
		config[name] = value.Value
	}
	return config, nil
}
