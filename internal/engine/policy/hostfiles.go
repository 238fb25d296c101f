package policy

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// HostFiles lists the secrets and certificates that plugins and links read from
// the gateway's disk. They are no part of the revision.
func (r Revision) HostFiles() (paths []string) {
	parser := &reporter{sources: map[string][]byte{}}
	for _, file := range r.Files {
		blocks, _ := parser.parse(file)
		for _, block := range blocks {
			if block.Type == "plugin" || block.Type == "bridge" {
				paths = append(paths, filesNamedIn(block)...)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func filesNamedIn(block *hclsyntax.Block) (paths []string) {
	_ = hclsyntax.VisitAll(block, func(node hclsyntax.Node) hcl.Diagnostics {
		if a, ok := node.(*hclsyntax.Attribute); ok && slices.Contains([]string{"file", "ca_file", "cert_file", "key_file"}, a.Name) {
			if path, err := text(a.Expr); err == nil && path != "" {
				paths = append(paths, path)
			}
		}
		return nil
	})
	return paths
}
