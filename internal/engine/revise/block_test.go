package revise_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"golang.org/x/text/unicode/norm"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
	"github.com/tocsin-mesh/tocsin/sdk"
)

var triangle = []geo.Point{{Lat: 40.31, Lon: -74.75}, {Lat: 40.31, Lon: -74.74}, {Lat: 40.32, Lon: -74.745}}

func TestADrawnFenceIsAppendedUnderItsName(t *testing.T) {
	got, err := revise.Fence{Name: "Mill \"Pond\"\n${x}", Corners: triangle}.AddTo(revision(file("fences.hcl", "# Ours")))
	const want = `# Ours

# Mill "Pond" ${x}
geofence "mill_pond_x" {
  polygon = [
    { lat = 40.310000, lon = -74.750000 },
    { lat = 40.310000, lon = -74.740000 },
    { lat = 40.320000, lon = -74.745000 },
  ]
}
`
	if err != nil || string(got.Data) != want {
		t.Fatalf("got %v and\n%s", err, got.Data)
	}
	compile(t, revision(got))
}

func TestAFenceIsRefused(t *testing.T) {
	rev := revision(file("a.hcl", `geofence "north" {}`))
	for want, fence := range map[string]revise.Fence{
		"give the fence a name":   {Name: "<>", Corners: triangle},
		"from 3 to 500 corners":   {Name: "a", Corners: triangle[:2]},
		"not a latitude":          {Name: "a", Corners: append([]geo.Point{{Lat: 91, Lon: 1}}, triangle...)},
		"not both":                {Name: "a", Corners: triangle, File: "gis/a.kml"},
		`has a fence "north" alr`: {Name: "North", Corners: triangle},
	} {
		_, err := fence.AddTo(rev)
		wantError(t, err, want)
	}
	_, err := revise.Fence{Name: "a", Corners: triangle}.AddTo(revision(file("fences.hcl", "geofence {")))
	wantError(t, err, "mend fences.hcl first")
}

func FuzzAFencesTextsStayTexts(f *testing.F) {
	for _, text := range []string{`"`, "${x}", "$${x}", "$$${x}", "%{if}", "%%{", "for", "a\n}\n", `\`, "$", "$$"} {
		f.Add("5 "+text, text)
	}
	f.Fuzz(func(t *testing.T, name, text string) {
		got, err := revise.Fence{Name: name, File: "gis/a.kml", Match: map[string]string{text: text}}.AddTo(policy.Revision{})
		if err != nil || !utf8.ValidString(text) {
			return
		}
		parsed, problems := hclsyntax.ParseConfig(got.Data, got.Name, hcl.InitialPos)
		if problems.HasErrors() {
			t.Fatalf("%v in\n%s", problems, got.Data)
		}
		blocks := parsed.Body.(*hclsyntax.Body).Blocks
		match, problems := blocks[0].Body.Attributes["match"].Expr.Value(nil)
		want := norm.NFC.String(text)
		if len(blocks) != 1 || problems.HasErrors() || match.GetAttr(want).AsString() != want {
			t.Fatalf("%q became\n%s", text, got.Data)
		}
	})
}

var weather = sdk.Manifest{
	Name:   "weather",
	Config: []sdk.Field{{Name: "station", Type: "string", Required: true}, {Name: "hours", Type: "number"}},
	Wants:  sdk.Wants{HTTP: true, Store: true, Actions: []sdk.Action{sdk.ActionReply, sdk.ActionAlert}},
}

func TestAnUpgradeGrantsAnewAndKeepsTheSettings(t *testing.T) {
	first, err := revise.Grant{
		Allow: weather.Wants.Actions, Origins: []string{"https://a.example"}, Store: true, Config: json.RawMessage(`{"station": "${K}"}`),
	}.AddTo(revision(), weather, "aa")
	if err != nil || !strings.Contains(string(first.Data), `allow_http = ["https://a.example"]`) || !strings.Contains(string(first.Data), `"1MB"`) {
		t.Fatalf("got %v and\n%s", err, first.Data)
	}
	first.Name = "ours.hcl"
	second, err := revise.Grant{Allow: []sdk.Action{sdk.ActionReply}}.AddTo(revision(first), weather, "bb")
	const want = `plugin "weather" {
  source = "plugins/weather.wasm"
  sha256 = "bb"
  allow  = ["reply"]
  config = {
    station = "$${K}"
  }
}
`
	if err != nil || second.Name != "ours.hcl" || string(second.Data) != want {
		t.Errorf("got %v and, in %s,\n%s", err, second.Name, second.Data)
	}
}

func TestAGrantIsRefused(t *testing.T) {
	for want, grant := range map[string]revise.Grant{
		`does not ask for "send"`:     {Allow: []sdk.Action{sdk.ActionSend}},
		`needs its setting "station"`: {},
		`no setting "town"`:           {Config: json.RawMessage(`{"station": "a", "town": "b"}`)},
		"ordinary numbers":            {Config: json.RawMessage(`{"station": "a", "hours": 1e999999999}`)},
		"over 16 KiB":                 {Config: make(json.RawMessage, 17<<10)},
	} {
		_, err := grant.AddTo(revision(), weather, "aa")
		wantError(t, err, want)
	}
	_, err := revise.Grant{Store: true}.AddTo(revision(), sdk.Manifest{Name: "plain"}, "aa")
	wantError(t, err, "does not ask for that store")
}
