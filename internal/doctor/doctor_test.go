package doctor

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

type trustedClock struct{}

func (trustedClock) Read() hal.Reading { return hal.Reading{Wall: time.Now(), Trusted: true} }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFolder(t *testing.T, source string) engine.Folder {
	folder := engine.Folder(t.TempDir())
	must(t, os.Mkdir(folder.Policies(), 0o755))
	must(t, os.WriteFile(filepath.Join(folder.Policies(), "town.hcl"), []byte(source), 0o644))
	return folder
}

func newNode(t *testing.T, serve func(*fakenode.Node) (string, error), peers ...fakenode.Peer) (*fakenode.Node, string) {
	node := fakenode.New(peers...)
	t.Cleanup(node.Close)
	address, err := serve(node)
	must(t, err)
	return node, address
}

func examine(t *testing.T, folder engine.Folder, radio string) Report {
	return Examine(t.Context(), Options{Folder: folder, Radios: []string{radio}, Clock: trustedClock{}})
}

func TestBeforeTheFirstRunASoundSetupHasNoFaultAndNothingIsLeftBehind(t *testing.T) {
	t.Parallel()
	folder := newFolder(t, township)
	_, address := newNode(t, (*fakenode.Node).OpenPTY, fakenode.Peer{ID: engineNode, Heard: time.Now().Add(-time.Hour), Position: &fakenode.Place{Lat: 40, Lon: -74}})
	found := examine(t, folder, address)
	expect(t, found.Findings, "ok responders: …was heard 6… min ago")
	for _, f := range found.Findings {
		if want := map[Check]Status{Gateway: Warning, Alarms: NotChecked}[f.Check]; f.Status != want && (want != "" || f.Status != OK) {
			t.Error(f)
		}
	}
	if left, _ := os.ReadDir(string(folder)); !found.OK || found.Running || len(left) != 1 {
		t.Errorf("ok %t, running %t, the folder holds %v", found.OK, found.Running, left)
	}
}

func TestARadioOutOfItsBoxIsFoundWantingAndItsWaitingCallIsShown(t *testing.T) {
	t.Parallel()
	node, address := newNode(t, (*fakenode.Node).ListenTCP,
		fakenode.Peer{ID: engineNode, Heard: time.Now().Add(-72 * time.Hour)},
		fakenode.Peer{ID: resident, Name: "12 Birch Lane", Position: &fakenode.Place{Lat: 40, Lon: -74, Bits: 13}})
	node.SetLoRa(&meshpb.LoRaConfig{UsePreset: true, TxEnabled: true})
	node.SetChannels(fakenode.StockChannel)
	node.Direct(resident, "barn on fire")
	node.Channel(resident, "!911")
	node.Channel(resident, "good morning")
	found := examine(t, newFolder(t, township), address)
	for _, want := range []string{
		"fault region: The radio's region is unset", "warning channel: Channel 0 has the public default key",
		"warning positions: Channel 0 blurs", "warning positions: Positions are blurred on 1 of the 1",
		"warning responders: …has not been heard for 3 days",
		`fault texts: …12 Birch Lane (!0408a160)…"barn on fire"`, `fault texts: …"!911"`, `warning texts: …"good morning"`,
	} {
		expect(t, found.Findings, want)
	}
	if found.OK {
		t.Error("the report is ok")
	}
}

func TestAMissingRadioIsAFault(t *testing.T) {
	folder := newFolder(t, township)
	expect(t, examine(t, folder, "serial://"+filepath.Join(t.TempDir(), "ttyUSB0")).Findings, "fault radio: There is no serial port…Plug the radio in")
}

func TestAPortThatAnotherProgramHoldsIsLeftToIt(t *testing.T) {
	t.Parallel()
	node, address := newNode(t, (*fakenode.Node).OpenPTY)
	other, err := meshtastic.New(address, nil)
	must(t, err)
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		other.Run(t.Context(), func(hal.Event) {})
	}()
	must(t, node.AwaitHandshakes(t.Context(), 1))
	expect(t, examine(t, newFolder(t, township), address).Findings, "fault radio: …is busy. Stop the program")
	if goodbyes := node.Stats().Goodbyes; goodbyes != 0 {
		t.Errorf("%d goodbyes", goodbyes)
	}
}

func TestAClientThatTakesTheConnectionIsNoticed(t *testing.T) {
	t.Parallel()
	node, address := newNode(t, (*fakenode.Node).ListenTCP)
	go func() {
		if node.AwaitHandshakes(t.Context(), 1) == nil {
			node.Pipe(false)
		}
	}()
	expect(t, examine(t, newFolder(t, township), address).Findings, "fault radio: Another client seems to be taking the TCP connection")
}

func TestTheRadioIsLeftAloneWhileAGatewayHoldsTheStoreAndDoesNotAnswer(t *testing.T) {
	t.Parallel()
	folder := newFolder(t, township)
	db, err := store.Open(folder.Store(), time.Second)
	must(t, err)
	defer db.Close()
	node, address := newNode(t, (*fakenode.Node).ListenTCP)
	found := examine(t, folder, address)
	expect(t, found.Findings, "fault gateway: A gateway seems to be running, and does not answer")
	expect(t, found.Findings, "not_checked radio")
	if handshakes := node.Stats().Handshakes; handshakes != 0 {
		t.Errorf("%d handshakes", handshakes)
	}
}

func TestADamagedStoreIsReportedAndLeftAsItIs(t *testing.T) {
	folder, junk := newFolder(t, township), strings.Repeat("junk", 9000)
	must(t, os.Mkdir(folder.Data(), 0o700))
	must(t, os.WriteFile(folder.Store(), []byte(junk), 0o600))
	expect(t, examine(t, folder, noRadio).Findings, "fault gateway: The store cannot be read…tocsin restore")
	left, _ := os.ReadDir(folder.Data())
	if after, _ := os.ReadFile(folder.Store()); string(after) != junk || len(left) != 1 {
		t.Errorf("the data folder changed, and holds %v", left)
	}
}

func triage(origin, url, model, more string) string {
	return fmt.Sprintf("plugin \"triage\" {\nallow_http = [%q]\nconfig = { url = %q, model = %q }\n%s\n}", origin, url, model, more)
}

func checkedModel(t *testing.T, source string) []Finding {
	edited := edits(township + source)
	if edited.policy == nil {
		t.Fatal(edited.problems)
	}
	return healthy(edited).checkModels(t.Context())
}

func TestTheModelIsLookedForOnItsServer(t *testing.T) {
	const ollama = `{"object":"list","data":[{"id":"gemma3:latest","owned_by":"library"},{"id":"phi4:14b"}]}`
	for _, c := range []struct {
		path, model string
		status      int
		body, want  string
	}{
		{"/v1", "gemma3", 200, ollama, `ok model: …"gemma3:latest"`},
		{"", "phi4:14b", 200, ollama, "ok model"},
		{"/v1/chat/completions/", "gemma3:4b", 200, ollama, `fault model: …lacks the model "gemma3:4b"…"phi4:14b"…ollama pull`},
		{"/v1", "", 200, ollama, "warning model: The plugin's config names no model"},
		{"/v1", "gemma3", 200, `{"object":"list","data":null}`, "fault model: …lacks the model"},
		{"/v1", "any", 200, `{"data":[{"id":"x.gguf","owned_by":"llamacpp"}]}`, "ok model"},
		{"/v1", "gemma3", 200, "<html>", "not_checked model: …does not say whether"},
		{"/elsewhere", "gemma3", 200, ollama, "not_checked model"},
		{"/v1", "gemma3", 503, "", "warning model: …still loading"},
		{"/v1", "gemma3", 500, "", "fault model: …status 500"},
		{"/v1", "gemma3", 401, "", "fault model: …refuses the gateway"},
	} {
		routes := http.NewServeMux()
		routes.HandleFunc("GET /v1/models", func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		})
		server := httptest.NewServer(routes)
		expect(t, checkedModel(t, triage(server.URL, server.URL+c.path, c.model, "")), c.want)
		server.Close()
	}
}

func TestTheModelsServerIsAskedOnlyAsThePluginMay(t *testing.T) {
	echo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"data":[{"id":%q}]}`, r.Header.Get("Authorization"))
	}))
	defer echo.Close()
	gone := httptest.NewServer(nil)
	gone.Close()
	withKey := triage(echo.URL, echo.URL, "gemma3", `secret { env = "DOCTOR_TEST_KEY" }`)

	expect(t, checkedModel(t, withKey), "not_checked model: …DOCTOR_TEST_KEY")
	t.Setenv("DOCTOR_TEST_KEY", "hunter2hunter2")
	expect(t, checkedModel(t, withKey), `It has ["Bearer [secret]"]`)
	expect(t, checkedModel(t, triage(gone.URL, echo.URL, "gemma3", "")), "fault model: …does not grant this plugin HTTP")
	expect(t, checkedModel(t, triage(gone.URL, gone.URL, "gemma3", "")), "fault model: …cannot be reached…connection refused")
	expect(t, checkedModel(t, `plugin "triage" {}`), "fault model: The plugin's config has no usable url")
}

func TestARadioIsLeftAloneIfItsTextsCouldNotBeKept(t *testing.T) {
	folder := newFolder(t, township)
	must(t, os.MkdirAll(folder.Spool(), 0o700))
	node, address := newNode(t, (*fakenode.Node).ListenTCP)
	expect(t, examine(t, folder, address).Findings, "not_checked radio: The radio was left alone")
	if stats := node.Stats(); stats.Handshakes != 0 {
		t.Errorf("%+v", stats)
	}
}
