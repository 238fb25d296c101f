package policy

import (
	"github.com/hashicorp/hcl/v2/hclwrite"
)

// Format returns a file as UTF-8 in HCL's standard layout, or the problems that
// keep it from being parsed.
func Format(file File) ([]byte, Problems) {
	r := &reporter{sources: map[string][]byte{}}
	if _, ok := r.parse(file); !ok {
		return nil, r.problems
	}
	return hclwrite.Format(r.sources[file.Name]), r.problems
}
