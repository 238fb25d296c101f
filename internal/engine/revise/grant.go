package revise

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/sdk"
)

const maxConfigBytes = 16 << 10

// A Grant is all that a plugin is to be allowed: what is left out is taken away.
type Grant struct {
	Allow   []sdk.Action `json:"allow,omitempty"`
	Origins []string     `json:"allow_http,omitempty"`
	Store   bool         `json:"store,omitempty"`
	// Config is an object of the plugin's settings. Without it, a block keeps those that it has.
	Config json.RawMessage `json:"config,omitempty"`
}

// AddTo returns the file of a revision that has the plugin's block, pinned to a
// module's SHA-256 and with this grant.
func (g Grant) AddTo(rev policy.Revision, m sdk.Manifest, sha256 string) (policy.File, error) {
	if err := g.within(m.Wants); err != nil {
		return policy.File{}, err
	}
	block, err := PluginBlock(rev, m.Name)
	if err != nil {
		return policy.File{}, err
	}
	body := block.Body()
	body.SetAttributeValue("source", cty.StringVal(ModuleName(m.Name)))
	body.SetAttributeValue("sha256", cty.StringVal(sha256))
	body.SetAttributeRaw("allow", quotedList(g.Allow))
	if len(g.Origins) == 0 {
		body.RemoveAttribute("allow_http")
	} else {
		body.SetAttributeRaw("allow_http", quotedList(g.Origins))
	}
	if !g.Store {
		body.RemoveAttribute("store")
	} else if body.GetAttribute("store") == nil {
		body.SetAttributeValue("store", cty.StringVal("1MB"))
	}
	if err := g.configure(body, m.Config); err != nil {
		return policy.File{}, err
	}
	return block.File(), nil
}

func (g Grant) within(wants sdk.Wants) error {
	for _, action := range g.Allow {
		if !slices.Contains(wants.Actions, action) {
			return fmt.Errorf("the plugin does not ask for %.40q, so leave that out", action)
		}
	}
	if (g.Store && !wants.Store) || (len(g.Origins) > 0 && !wants.HTTP) {
		return errors.New("the plugin does not ask for that store or those origins, so leave them out")
	}
	return nil
}

func (g Grant) configure(body *hclwrite.Body, fields []sdk.Field) error {
	if g.Config == nil && body.GetAttribute("config") != nil {
		return nil
	}
	settings, err := g.settings()
	if err != nil {
		return err
	}
	for _, field := range fields {
		if _, given := settings[field.Name]; field.Required && !given {
			return fmt.Errorf("the plugin needs its setting %q: fill it in", field.Name)
		}
	}
	for name := range settings {
		if !slices.ContainsFunc(fields, func(f sdk.Field) bool { return f.Name == name }) {
			return fmt.Errorf("the plugin has no setting %.64q, so leave that out", name)
		}
	}
	if len(settings) > 0 {
		body.SetAttributeRaw("config", literal(cty.ObjectVal(settings)))
	}
	return nil
}

func (g Grant) settings() (map[string]cty.Value, error) {
	if g.Config == nil {
		return nil, nil
	}
	if len(g.Config) > maxConfigBytes {
		return nil, fmt.Errorf("the settings are over %d KiB: write them in the plugin's block instead", maxConfigBytes>>10)
	}
	// The round trip bounds each number, which cty would write out to any length.
	var object map[string]any
	if err := json.Unmarshal(g.Config, &object); err != nil || object == nil {
		return nil, errors.New("the settings must be a JSON object of texts, ordinary numbers and lists")
	}
	bounded, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	var value ctyjson.SimpleJSONValue
	if err := json.Unmarshal(bounded, &value); err != nil {
		return nil, err
	}
	return value.AsValueMap(), nil
}

func quotedList[T ~string](items []T) hclwrite.Tokens {
	var literals []hclwrite.Tokens
	for _, item := range items {
		literals = append(literals, quoted(string(item)))
	}
	return hclwrite.TokensForTuple(literals)
}
