package setup

import (
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"
)

const heading = `# The radios that are paged. Compare each key with the public key on the radio
# itself. A responder with no key here is trusted with the first one heard.
`

func (r *Roster) hcl() []byte {
	file := hclwrite.NewEmptyFile()
	add := func(blockType, label string) *hclwrite.Body {
		file.Body().AppendNewline()
		return file.Body().AppendNewBlock(blockType, []string{label}).Body()
	}
	for _, responder := range r.Responders {
		block := add("responder", responder.Label)
		block.SetAttributeValue("name", cty.StringVal(responder.Name))
		block.SetAttributeValue("node", cty.StringVal(responder.Node.String()))
		block.SetAttributeValue("roles", texts(responder.Roles...))
		if !responder.Key.IsZero() {
			block.SetAttributeValue("key", cty.StringVal(responder.Key.String()))
		}
	}
	for _, kind := range r.newKinds {
		add("command", kind)
	}
	for _, kind := range r.routedKinds {
		role := hclwrite.TokensForTraversal(hcl.Traversal{hcl.TraverseRoot{Name: "role"}, hcl.TraverseAttr{Name: kind}})
		block := add("route", "operator_"+kind)
		block.SetAttributeValue("on", texts(kind))
		block.SetAttributeRaw("page", hclwrite.TokensForTuple([]hclwrite.Tokens{role}))
	}
	return append([]byte(heading), hclwrite.Format(file.Bytes())...)
}

func texts(items ...string) cty.Value {
	values := make([]cty.Value, len(items))
	for i, item := range items {
		values[i] = cty.StringVal(item)
	}
	return cty.ListVal(values)
}
