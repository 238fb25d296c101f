package revise

import (
	"fmt"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Block is a top-level block that can be edited, in its file.
type Block struct {
	*hclwrite.Block
	FileName string
	file     *hclwrite.File
}

// File is the block's whole file as it now stands.
func (b Block) File() policy.File {
	return policy.File{Name: b.FileName, Data: hclwrite.Format(b.file.Bytes())}
}

// findBlock passes over a file that cannot be parsed; a check reports that.
func findBlock(rev policy.Revision, blockType, label string) (Block, bool) {
	for _, f := range rev.Files {
		file, err := parse(f)
		if err != nil {
			continue
		}
		if block := file.Body().FirstMatchingBlock(blockType, []string{label}); block != nil {
			return Block{Block: block, FileName: f.Name, file: file}, true
		}
	}
	return Block{}, false
}

// appendBlock adds an empty block, under any comment, to a file that it makes if need be.
func appendBlock(rev policy.Revision, fileName, comment, blockType, label string) (Block, error) {
	file, err := parse(policy.File{Name: fileName, Data: byName(rev.Files)[fileName].Data})
	if err != nil {
		return Block{}, err
	}
	if text := file.Bytes(); len(text) > 0 {
		if text[len(text)-1] != '\n' {
			file.Body().AppendNewline()
		}
		file.Body().AppendNewline()
	}
	if comment != "" {
		file.Body().AppendUnstructuredTokens(verbatim("# " + comment + "\n"))
	}
	return Block{Block: file.Body().AppendNewBlock(blockType, []string{label}), FileName: fileName, file: file}, nil
}

func parse(f policy.File) (*hclwrite.File, error) {
	source, problems := policy.Format(f) // which bounds the nesting, as hclwrite does not
	if problems.Failed() {
		return nil, problems
	}
	file, diagnostics := hclwrite.ParseConfig(source, f.Name, hcl.InitialPos)
	if diagnostics.HasErrors() {
		return nil, diagnostics
	}
	return file, nil
}

func verbatim(source string) hclwrite.Tokens { return hclwrite.Tokens{{Bytes: []byte(source)}} }

func quoted(text string) hclwrite.Tokens { return literal(cty.StringVal(text)) }

// literal writes a value so that its texts stay texts. hclwrite escapes "${" by
// doubling the "$", which is misread after another, so that one goes by its number.
func literal(value cty.Value) hclwrite.Tokens {
	source := string(hclwrite.TokensForValue(value).Bytes())
	for _, sign := range []string{"$", "%"} {
		for strings.Contains(source, sign+sign+sign) {
			source = strings.ReplaceAll(source, sign+sign+sign, fmt.Sprintf(`\u%04x`, sign[0])+sign+sign)
		}
	}
	return verbatim(source)
}

// PluginBlock returns a plugin's block, or makes an empty one in a file of its own.
func PluginBlock(rev policy.Revision, label string) (Block, error) {
	if block, found := findBlock(rev, "plugin", label); found {
		return block, nil
	}
	return appendBlock(rev, "plugin-"+label+".hcl", "", "plugin", label)
}

// ModuleName is where a plugin's module is kept, from the policy's folder.
func ModuleName(label string) string { return "plugins/" + label + ".wasm" }
