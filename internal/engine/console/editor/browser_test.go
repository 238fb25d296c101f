package editor_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/editor"
)

func TestAPolicyGoesFromAnErrorThroughADryRunToLiveAndBack(t *testing.T) {
	r := start(t, map[string]string{"routes.hcl": "# None yet.\n"})
	r.burn()
	first := r.live().Revision
	tab := r.Browser(access.Admin)
	tab.Go("#/policy")

	tab.Type("textarea", strings.Replace(fireToMedic, "medic", "medik", 1))
	tab.Wait(`document.querySelector(".mark.error[data-line='3']")?.innerText.includes("medik")`)
	tab.Keys(kb.Tab)
	tab.Wait(`document.activeElement.tagName !== "TEXTAREA"`)
	tab.Reload()
	tab.Press("routes.hcl, line 3")
	tab.Wait(`((e) => e.value?.slice(e.selectionStart).startsWith("  page = [responder.medik]"))(document.activeElement)`)
	tab.Type("textarea", fireToMedic)
	tab.WaitText("No errors")

	tab.Press("Test and apply")
	tab.WaitText(`+ route "fires" {`)
	tab.Press("Run the tests")
	tab.WaitText("1 test passed")
	tab.Press("Run the dry-run")
	tab.WaitText("Loses pages: Engine 22")
	tab.Press("Apply…")
	tab.Type("[name=reason]", "Engine 22 is <b>away</b>")
	tab.Press("Make it live")
	tab.WaitText("Updated in the gateway's policy folder: routes.hcl")
	tab.WaitText("Engine 22 is <b>away</b>")
	r.Text(consoletest.Resident+1, "!fire shed")
	r.AwaitText(consoletest.Medic, "shed")

	tab.Press("What it changed")
	tab.WaitText("- # None yet.")
	tab.Press("Roll back to this")
	tab.Type("[name=reason]", "It is back")
	tab.Press("Roll back")
	tab.WaitText("Revision " + first.Short() + " is live")
	if got := r.live(); got.Revision != first || got.By != "admin" {
		t.Errorf("the history ends with %+v", got)
	}
}

func TestFencesAndAPluginAreAddedWithMarkupShownAsText(t *testing.T) {
	r := start(t, nil)
	tab := r.Browser(access.Admin)
	tab.Go("#/policy/map")

	tab.Press("Draw")
	for _, corner := range [][2]string{{"40.25", "-74.8"}, {"40.25", "-74.7"}, {"40.29", "-74.75"}} {
		tab.Type("[name=lat]", corner[0])
		tab.Type("[name=lon]", corner[1])
		tab.Press("Add corner")
	}
	tab.Type("[name=fence]", "<img src=x> Pond")
	tab.Press("Add fence")
	tab.WaitText("“<img src=x> Pond” is in the draft")

	tab.Press("Upload")
	tab.Upload("[name=gis]", saved(t, "districts.geojson", []byte(districts)))
	tab.Press("Its areas")
	tab.WaitText(`<img src=x> "${north}"`)
	tab.Choose("[name=property]", "NAME")
	tab.Type("[name=fence]", "North")
	tab.Press("Add fence")
	tab.WaitText("Fences: img_src_x_pond, north.")
	tab.Wait(`!document.querySelector("#page img")`)

	tab.Press("Ask")
	tab.Eval(`document.querySelector(".map-surface").focus()`, nil)
	tab.Keys(kb.Enter) // picks the middle of the map
	tab.WaitText("Paged at once: Engine 22")
	tab.WaitText("inside north")

	tab.Press("Plugins")
	tab.Upload("[name=plugin]", saved(t, "shelter.wasm", shelterModule(t)))
	tab.Click("[name=wish][value=reply]")
	tab.Type("[name='config.shelters']", `[{"name": "Grange Hall", "lat": 40.3, "lon": -74.7}]`)
	tab.Press("Add plugin")
	tab.WaitText("The plugin is in the draft")
	tab.Press("Test and apply")
	tab.WaitText(`allow  = ["reply"]`)
	tab.WaitText("No errors")
}

func TestADraftIsCarriedOverAnotherAdminsChange(t *testing.T) {
	r := start(t, nil)
	tab := r.Browser(access.Admin)
	tab.Go("#/policy")
	tab.Press("New file")
	tab.Type("[name=name]", "my routes")
	tab.Press("Add file")
	tab.WaitText("cannot name a policy file")
	tab.Type("[name=name]", "routes")
	tab.Press("Add file")
	tab.Type("textarea[aria-label='routes.hcl']", "menu {\ntimeout=\"3m\"\n}\n")
	tab.Press("Tidy layout")
	tab.Wait(`document.querySelector("textarea").value.includes('  timeout = "3m"')`)

	call[editor.Changed](r, "draft/apply", editor.Application{Draft: r.draft("# Theirs\n"), Reason: "x"})
	tab.Reload()
	tab.Press("Continue from the live policy")
	tab.WaitText("has also changed routes.hcl")
	tab.Press("Keep mine")
	tab.WaitGone("Another revision has gone live")
	tab.Press("Test and apply")
	tab.WaitText("- # Theirs")

	tab.Press("Discard draft")
	tab.Press("Discard")
	tab.WaitText("Nothing differs")
}

func saved(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
