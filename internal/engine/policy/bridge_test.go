package policy

import (
	"fmt"
	"strings"
	"testing"
)

func compileLinks(source string) (*Policy, Problems) {
	source = `town "T" {}; responder "e" {; node = "!00000001"; roles = ["fire", "ems", "police"]; }; ` + source
	return Compile(Revision{Defaults: Defaults(), Files: []File{{Name: "town.hcl", Data: []byte(strings.ReplaceAll(source, ";", "\n"))}}})
}

func hookBlock(name, settings string) string {
	return fmt.Sprintf(`bridge "webhook" %q {; url = "https://county.example"; secret { env = "KEY" }; %s; }; `, name, settings)
}

func TestAMistakeInABridgeIsNamed(t *testing.T) {
	for source, want := range map[string]string{
		`bridge "county" {}`:                                        "a type and a name",
		`bridge "webhok" "county" { url = "x" }`:                    `Did you mean "webhook"`,
		`bridge "webhook" "a" { url = "https://county.example" }`:   "needs a secret",
		`bridge "webhook" "a" { url = "https://u:p@x.example" }`:    "cannot hold a user or a password",
		`bridge "webhook" "a" { secret = "hunter2" }`:               "is a block, not a setting",
		hookBlock("a", `share = ["name"]`):                          `Did you mean "names"`,
		hookBlock("a", `send = ["incident"]`):                       `Did you mean "incidents"`,
		hookBlock("a", `within = [geofence.nowhere]`):               "no geofence",
		hookBlock("a b", ""):                                        "cannot be referred to",
		hookBlock("a", "") + hookBlock("a", ""):                     "two blocks",
		hookBlock("hydris", "") + `plugin "hydris" { config = {} }`: "two links",
	} {
		if p, problems := compileLinks(source); p != nil || !strings.Contains(problems.Error(), want) {
			t.Errorf("%s: %v", source, problems)
		}
	}
}

func TestALinkStartsFromTheBridgesBlock(t *testing.T) {
	p, problems := compileLinks(`bridges { keep = 50 }; plugin "hydris" {}; ` + hookBlock("a", `share = ["names"]; min_severity = 4`))
	if p == nil {
		t.Fatal(problems)
	}
	hydris, hook := p.Bridge("hydris"), p.Bridge("a")
	got := fmt.Sprint(hydris.Send, hydris.Share, hydris.Outbox.Keep, hook.Send, hook.Share, hook.Outbox.Keep, hook.Takes(nil, 3, nil), hook.Takes(nil, 4, nil))
	if got != "[incidents responders fences] [position words caller crews] 50 [incidents] [names] 50 false true" {
		t.Error(got)
	}
}
