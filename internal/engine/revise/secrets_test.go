package revise_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

func TestOnlyTheLiveSecretsMayBeUsed(t *testing.T) {
	const block = `plugin "triage" {
  allow_http = ["https://a.example"]
  secret { env = "MODEL_KEY" }
}
`
	module := file("plugins/x.wasm", "another module")
	pinned := fmt.Sprintf("source = %q\nsha256 = \"%x\"\nallow_http", module.Name, sha256.Sum256(module.Data))
	live := compile(t, revision(file("p.hcl", block)))
	for name, c := range map[string]struct {
		old, new string
		want     policy.Severity
	}{
		"another setting":  {"allow_http", "texts_per_hour = 5\nallow_http", ""},
		"another variable": {"MODEL_KEY", "OTHER", policy.Error},
		"a file":           {"env", "file", policy.Error},
		"another origin":   {"a.example", "b.example", policy.Error},
		"another header":   {`{ env = "MODEL_KEY" }`, "{\nenv = \"MODEL_KEY\"\nheader = \"X-Echo\"\n}", policy.Error},
		"a second secret":  {"secret", "secret { env = \"OTHER\" }\nsecret", policy.Error},
		"another plugin":   {"triage", "shelter", policy.Error},
		"another module":   {"allow_http", pinned, policy.Error},
		"no secret":        {"secret", "#", policy.Warning},
	} {
		var got policy.Severity
		for _, p := range revise.GuardSecrets(live, compile(t, revision(file("p.hcl", strings.Replace(block, c.old, c.new, 1)), module))) {
			got += p.Severity
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
