package policy_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func compileLinks(blocks string) (*policy.Policy, policy.Problems) {
	const base = "town \"T\" { timezone = \"UTC\" }\nresponder \"r\" {\n node = \"!00000001\"\n roles = [\"fire\", \"ems\", \"police\"]\n}\n"
	return policy.Compile(policy.Revision{Files: []policy.File{{Name: "town.hcl", Data: []byte(base + blocks)}}, Defaults: policy.Defaults()})
}

func TestALinksCategoriesAreAddedToTheDefaultsAndAreItsOwn(t *testing.T) {
	p, problems := compileLinks(`
bridge "mqtt" "a" {
  url   = "mqtt://a"
  kinds = { explosion = "ems" }
}
bridge "mqtt" "b" { url = "mqtt://b" }
bridge "cot" "c" { url = "udp://c" }`)
	if p == nil {
		t.Fatal(problems)
	}
	a, _ := p.Bridge("a").Settings.(policy.MQTT)
	b, _ := p.Bridge("b").Settings.(policy.MQTT)
	if a.Kinds["explosion"] != "ems" || a.Kinds["fire_incident"] != "fire" || b.Kinds["explosion"] != "fire" {
		t.Errorf("a has %v, and b has %v", a.Kinds, b.Kinds)
	}
	if every := p.Bridge("c").Outbox.RefreshEvery; every != time.Minute {
		t.Errorf("alerts are repeated every %v", every)
	}
}

func TestMistakesInAProtocolsBlockAreExplained(t *testing.T) {
	for _, c := range []struct{ linkType, url, more, want string }{
		{"mqtt", "127.0.0.1:1883", "", "begins with mqtt://"},
		{"mqtt", "mqtt://me:secret@a", "", "cannot hold a user or a password"},
		{"mqtt", "mqtt://a", `password = "secret"`, "is a block"},
		{"mqtt", "mqtt://a", `password { env = "P" }`, `needs "username"`},
		{"mqtt", "mqtt://a", `topic_prefix = "sims/#"`, `like "sims/mesh"`},
		{"mqtt", "mqtt://a", `kinds = { explosion = "frie" }`, "kinds that the policy has"},
		{"sedap", "tcp://a", `sender = "a;b"`, `like "GW1"`},
		{"sedap", "tcp://a", `version = "2"`, "no version"},
		{"cot", "tls://a", `cert_file = "c"`, `needs "key_file"`},
		{"cot", "tcp://a", "cert_file = \"c\"\nkey_file = \"k\"", "would not use TLS"},
	} {
		p, problems := compileLinks(fmt.Sprintf("bridge %q \"x\" {\nurl = %q\n%s\n}", c.linkType, c.url, c.more))
		if p != nil || !strings.Contains(fmt.Sprint(problems), c.want) {
			t.Errorf("%s %s: got %v, want %q", c.url, c.more, problems, c.want)
		}
	}
}
