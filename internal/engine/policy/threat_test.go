package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func TestATriggerOnThreatsThatCouldNotWorkIsRefused(t *testing.T) {
	const fusion = `plugin "fusion" {}`
	for _, c := range []struct{ lines, rest, want string }{
		{"", "", "No plugin makes threats"},
		{"", `plugin "fusion" { allow = [] }`, "No plugin makes threats"},
		{`within = "500m"`, fusion, "Nothing is counted within this distance"},
		{"calls = 3\nkind = \"fier\"", fusion, "fier"},
		{`kind = "big fire"`, fusion, "must be one word"},
		{`level = "orange"`, fusion, "orange"},
		{`nodes = [1]`, fusion, "A threat is no node's"},
		{`text = "{fence}"`, fusion, "fence"},
		{"", fusion + "\nthreats { lapse_after = \"1m\" }", "would lapse"},
	} {
		source := fmt.Sprintf("town \"T\" {}\nresponder \"chief\" { node = 1 }\n%s\ntrigger \"t\" {\non = \"threat\"\npage = [responder.chief]\n%s\n}", c.rest, c.lines)
		p, problems := policy.Compile(policy.Revision{Files: []policy.File{{Name: "town.hcl", Data: []byte(source)}}, Defaults: policy.Defaults()})
		if p != nil || !strings.Contains(fmt.Sprint(problems), c.want) {
			t.Errorf("%s %s: got %v, want %q", c.lines, c.rest, problems, c.want)
		}
	}
}
