package bridge_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func TestTheOverflowNamesItsCallersToNoLink(t *testing.T) {
	t.Setenv("HOOK_SECRET", "a secret of enough length")
	var webhook tap
	rig := consoletest.Start(t, consoletest.Options{Policy: consoletest.Policy + fmt.Sprintf(`
dispatch { max_open = 10 }
bridge "webhook" "county" {
  url   = %q
  share = ["words", "transcripts"]
  secret { env = "HOOK_SECRET" }
}`, webhook.serve(t))})
	for i := range hal.NodeID(11) {
		rig.Name(consoletest.Resident+i, "Ada Quill")
		rig.Text(consoletest.Resident+i, "!fire barn")
	}
	rig.Await("the overflow", func() bool { return strings.Contains(webhook.text(), `"origin":"overflow"`) })
	if sent := webhook.text(); strings.Contains(sent, "Quill") {
		t.Errorf("the link was sent %s", sent)
	}
}
