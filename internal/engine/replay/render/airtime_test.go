package render

import (
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

func TestAirtimeIsShownUnderBothPolicies(t *testing.T) {
	r := &replay.Report{Airtime: []replay.ClassAirtime{{Class: "routine", Old: replay.Usage{MeanDelay: 2.5}, New: replay.Usage{MeanDelay: 41}}}}
	var text, page strings.Builder
	if err := Text(&text, r, 1); err != nil || !strings.Contains(text.String(), "mean 2.5 -> 41.0 s") {
		t.Errorf("%v\n%s", err, &text)
	}
	if err := HTML(&page, r); err != nil || !strings.Contains(page.String(), "<td>2.5 -&gt; 41.0 s</td>") {
		t.Errorf("the page lacks the delay: %v", err)
	}
}
