package replay

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestEachKindOfExpectationCanFail(t *testing.T) {
	r := Test(compile(t, northAtNight+`
route "never_tested" {
  on   = ["ems"]
  page = [role.ems]
  escalate {
    after = "1m"
    page  = [everyone]
  }
}
trigger "flat" {
  on = "battery"
  alert { text = "flat" }
}
test "right" {
  time = "2026-03-07 23:00"
  send {
    text = "!fire"
    at   = { lat = 40.3, lon = -75.3 }
  }
  expect { page = [responder.patrol] }
  expect {
    after = "119s"
    page  = []
  }
  expect {
    after = "1s"
    page  = [everyone]
  }
}
test "wrong" {
  send { text = "!police" }
  expect {
    page     = [role.fire]
    route    = [route.north_at_night]
    fired    = [trigger.flat]
    to       = responder.patrol
    contains = "Help is coming"
  }
}
`))
	var got []string
	for _, test := range r.Tests {
		for _, f := range test.Failures {
			got = append(got, fmt.Sprint(test.Label, " ", f.Source, " ", f.Message))
		}
	}
	for _, rule := range r.Untested {
		got = append(got, fmt.Sprint(rule.Type, " ", rule.Label, " ", rule.Line))
	}
	want := []string{
		"wrong town.hcl:56 expected to be paged: engine; got: patrol",
		"wrong town.hcl:56 expected routes: north_at_night; got: default_police",
		"wrong town.hcl:56 expected triggers: flat; got: none",
		`wrong town.hcl:56 expected a text to patrol with "Help is coming" in it`,
		"route never_tested 26", "escalate never_tested 29", "trigger flat 34",
	}
	if diff := cmp.Diff(want, got); diff != "" || r.OK || r.Passed != 1 {
		t.Errorf("%+v\n%s", r, diff)
	}
}
