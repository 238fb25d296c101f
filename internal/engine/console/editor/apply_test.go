package editor_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/editor"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

func TestADryRunFindsWhoLosesAPage(t *testing.T) {
	r := start(t, nil)
	r.burn()
	got := call[editor.Tried](r, "draft/dry-run", editor.Trial{Draft: r.draft(fireToMedic)})
	if got.Incidents != 1 || got.Changed != 1 || got.Flagged != 1 || !strings.Contains(got.Report, "Loses pages: Engine 22") {
		t.Errorf("got %+v", got)
	}
	r.refuses("draft/dry-run", editor.Trial{Draft: r.draft(""), Days: -1}, unprocessable, "from 1 to 3660 days")
}

func TestApplyAndRollbackAreAuditedAndKeepTheFolderInStep(t *testing.T) {
	r := start(t, nil)
	r.burn()
	first := r.live().Revision
	applied := call[editor.Changed](r, "draft/apply", editor.Application{Draft: r.draft(fireToMedic), Reason: "Engine 22 is away"})
	if a := r.live(); a.Revision != applied.Revision || a.By != "admin" || a.Reason != "Engine 22 is away" || a.DryRun.Tests != 1 || a.DryRun.Flagged != 1 {
		t.Errorf("the history ends with %+v", a)
	}
	if r.onDisk("routes.hcl") != fireToMedic || r.Gateway.Unapplied() != "" {
		t.Errorf("the folder is out of step: %+v", applied.Folder)
	}
	r.Text(consoletest.Resident+1, "!fire shed")
	r.AwaitText(consoletest.Medic, "shed")
	if diff := call[editor.Diff](r, "diff?from="+first.Short(), nil); len(diff.Files) != 1 || !strings.Contains(diff.Files[0].Unified, "+route \"fires\"") {
		t.Errorf("got %+v", diff)
	}

	call[editor.Changed](r, "rollback", editor.Rollback{Live: applied.Revision, Reason: "It is back"})
	if a := r.live(); a.Revision != first || a.By != "admin" || a.Reason != "It is back" || !a.Rollback || r.Gateway.Unapplied() != "" {
		t.Errorf("the history ends with %+v. %s", a, r.Gateway.Unapplied())
	}
}

func TestApplyKeepsEditsOnTheGatewayThatWereNeverApplied(t *testing.T) {
	r := start(t, nil)
	if err := os.WriteFile(filepath.Join(r.Folder.Policies(), "routes.hcl"), []byte("# mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	got := call[editor.Changed](r, "draft/apply", editor.Application{Draft: r.draft(fireToMedic), Reason: "x", Days: new(0)})
	if !slices.Equal(got.Folder.Kept, []string{"routes.hcl"}) || r.onDisk("routes.hcl") != "# mine" || r.onDisk("routes.hcl.console") != fireToMedic {
		t.Errorf("got %+v", got.Folder)
	}
}

func TestApplyIsRefused(t *testing.T) {
	r := start(t, nil)
	sound := r.draft(fireToMedic)
	for want, a := range map[string]editor.Application{
		"give a reason":           {Draft: sound, Reason: " "},
		"at most 1000 bytes":      {Draft: sound, Reason: strings.Repeat("x", 1001)},
		"mend the draft's errors": {Draft: r.draft("route {"), Reason: "x"},
		"fails 1 of its 1 tests":  {Draft: r.draft(strings.Replace(fireToMedic, "medic", "engine", 1)), Reason: "x"},
		"live already":            {Draft: editor.Draft{Base: sound.Base}, Reason: "x"},
		"the dry-run failed":      {Draft: sound, Reason: "x", Days: new(-1)},
	} {
		r.refuses("draft/apply", a, unprocessable, want)
	}
	call[editor.Changed](r, "draft/apply", editor.Application{Draft: r.draft("# first"), Reason: "x"})
	r.refuses("draft/apply", editor.Application{Draft: sound, Reason: "x"}, http.StatusConflict, "went live meanwhile")
}

func TestRollbackIsRefused(t *testing.T) {
	r := start(t, nil)
	live := r.live().Revision
	r.refuses("rollback", editor.Rollback{Live: live}, unprocessable, "give a reason")
	r.refuses("rollback", editor.Rollback{Live: live, Reason: "x"}, unprocessable, "none to go back to")
	r.refuses("rollback", editor.Rollback{Live: live, To: live.Short(), Reason: "x"}, unprocessable, "live already")
	r.refuses("rollback", editor.Rollback{Live: "another", Reason: "x"}, http.StatusConflict, "went live meanwhile")
}

func TestTheConsoleCanTakeASecretAwayAndNeverGiveOne(t *testing.T) {
	const block = `plugin "shelter" {
  allow_http = ["https://a.example"]
  secret { env = "SHELTER_KEY" }
}
`
	r := start(t, map[string]string{"routes.hcl": block})
	moved := r.draft(strings.Replace(block, "a.example", "b.example", 1))
	if got := call[editor.Checked](r, "draft/check", moved); got.OK || got.Problems[0].Line != 1 {
		t.Errorf("got %+v", got)
	}
	r.refuses("draft/apply", editor.Application{Draft: moved, Reason: "x"}, unprocessable, "`tocsin policy apply` on the gateway")

	if got := call[editor.Checked](r, "draft/check", r.draft("")); !got.OK || got.Problems[0].Severity != policy.Warning {
		t.Errorf("got %+v", got)
	}
	applied := call[editor.Changed](r, "draft/apply", editor.Application{Draft: r.draft(""), Reason: "x"})
	r.refuses("rollback", editor.Rollback{Live: applied.Revision, Reason: "x"}, unprocessable, "`tocsin policy rollback "+applied.Previous.Short())
}
