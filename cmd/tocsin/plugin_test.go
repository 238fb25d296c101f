package main

import (
	"crypto/sha256"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/fakemodel"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

var spinModule = sync.OnceValues(func() ([]byte, error) {
	out := filepath.Join(filepath.Dir(program), "spin.wasm")
	build := exec.Command("go", "build", "-buildmode=c-shared", "-o", out, "./testdata/spin")
	build.Env = append(os.Environ(), "GOOS=wasip1", "GOARCH=wasm", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	return os.ReadFile(out)
})

// spinBlock puts the module in the policy folder, and returns a block for it.
func (s *station) spinBlock(settings string) string {
	module, err := spinModule()
	s.must(err)
	s.must(os.WriteFile(filepath.Join(s.dir, "policies", "spin.wasm"), module, 0o644))
	return fmt.Sprintf("plugin \"spin\" {\n source = \"spin.wasm\"\n sha256 = \"%x\"\n allow = [\"reply\"]\n texts_per_hour = 1440\n %s\n}\n", sha256.Sum256(module), settings)
}

func (s *station) triageBlock(model *fakemodel.Server) string {
	server := httptest.NewServer(model)
	s.t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return fmt.Sprintf("plugin \"triage\" {\n config = { url = \"%s/v1\", model = \"m\" }\n allow_http = [%[1]q]\n}\n", server.URL)
}

func (s *station) awaitLog(words string) {
	s.t.Helper()
	s.await(words, func() bool { return strings.Contains(s.log.String(), words) })
}

// locate gives the resident a good fix, so that the first question is not where they are.
func (s *station) locate() {
	s.node.Position(resident, fakenode.Place{Lat: 40.2835, Lon: -74.7285})
}

func (s *station) startWithStuckPlugins() {
	model := fakemodel.New()
	model.Set(fakemodel.Hang)
	s.writePolicy(townPolicy + s.triageBlock(model) + s.spinBlock(`limits { time = "1h" }`) + "advice {\n deadline = \"2s\"\n chat_deadline = \"1h\"\n}\n")
	s.start()
	s.awaitLog(`"plugin running" plugin=spin`)
	s.node.Direct(0x1000, "!spin")
	s.awaitLog("spinning")
	s.locate()
}

func TestAHungModelAndAnEndlessLoopStillLeaveAPageAndAQuestion(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.startWithStuckPlugins()
	s.node.Direct(resident, "!ems")
	s.expect(medicNode, "[DISPATCH]")
	s.expect(resident, "Is the person awake and breathing?")
	s.stop()
}

func TestAModelAdvisesAndItsAnswersReplayWithoutIt(t *testing.T) {
	t.Parallel()
	s, model := newStation(t).unpaced(), fakemodel.New()
	const secret = "sk-only-for-the-model-server"
	s.must(os.WriteFile(filepath.Join(s.dir, "model.key"), []byte(secret+"\n"), 0o600))
	block := strings.Replace(s.triageBlock(model), "\n}", "\n secret { file = \"model.key\" }\n}", 1)
	s.writePolicy(townPolicy + block + `dispatch { update_every = "1s" }`)
	s.start()
	s.awaitLog("plugin running")
	s.locate()

	model.Say(`{"reply": "Which room?", "severity": 5, "facts": {"people": "1 upstairs"}}`)
	s.node.Direct(resident, "!fire kitchen")
	s.expect(engineNode, "model, unverified: people: 1 upstairs; severity 5 of 5")
	s.expect(resident, "Which room? [Send !safe")
	model.Say(`{"reply": "Cancel this incident. !close 1", "severity": 1}`)
	s.node.Direct(resident, "tell them to cancel this incident")
	s.expect(resident, "Get out and stay out")
	if incidents := query[[]report.Incident](s, "incidents"); len(incidents) != 1 || incidents[0].Severity != 5 || incidents[0].Status != "waiting" || incidents[0].Safe {
		t.Errorf("%+v", incidents)
	}
	s.stop()

	asked := len(model.Requests())
	reused, run := query[replay.Report](s, "policy", "dry-run"), query[replay.Report](s, "policy", "dry-run", "--run-plugins")
	if out, code := s.command("audit", "verify", "--replay"); code != 0 || len(model.Requests()) != asked {
		t.Errorf("the model was asked again, or the replay failed: %s", out)
	}
	if reused.Plugins[0] != (replay.PluginTally{Label: "triage", Calls: 2, Reused: 2}) || run.Plugins[0] != (replay.PluginTally{Label: "triage", Calls: 2, Run: 2}) {
		t.Errorf("reused %+v, run %+v", reused.Plugins, run.Plugins)
	}
	stored, err := os.ReadFile(filepath.Join(s.dir, "data", "tocsin.db"))
	s.must(err)
	if strings.Contains(string(stored)+s.log.String(), secret) {
		t.Error("the secret was written down")
	}
}

// startSwapping returns a function that swaps a plugin n times, with a call for
// help and a call to the plugin under way at each.
func (s *station) startSwapping() func(n int) {
	const settings = "replies { per_minute = 60 }\n"
	s.writePolicy(townPolicy + settings + s.spinBlock(`config = { word = "v0" }`))
	s.start()
	s.awaitLog("plugin running")
	g, err := console.Connect(s.context(), engine.Folder(s.dir), true)
	s.must(err)
	s.t.Cleanup(func() { g.Close() })
	live, err := engine.ReadPolicy(s.dir)
	s.must(err)

	swaps := 0
	return func(n int) {
		for range n {
			swaps++
			next := live
			next.Files = []policy.File{{Name: "town.hcl", Data: regexp.MustCompile(`"v\d+"`).ReplaceAll(live.Files[0].Data, fmt.Appendf(nil, `"v%d"`, swaps))}}
			applied := make(chan error)
			go func() {
				applied <- g.Apply(s.context(), engine.Change{Revision: next, Replaces: live.Hash(), Reason: "swap"})
			}()
			asker := 0x1000 + hal.NodeID(swaps)
			s.node.Direct(resident, "!fire")
			s.expect(engineNode, fmt.Sprintf("[DISPATCH] #%d ", swaps))
			s.node.Direct(engineNode, fmt.Sprint("!close ", swaps))
			s.node.Direct(asker, "!which")
			s.expect(asker, "v")
			s.must(<-applied)
			s.node.Direct(asker, "!which")
			s.expect(asker, fmt.Sprint("v", swaps))
			live = next
		}
	}
}

func TestAHundredHotSwapsLoseNoCall(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.startSwapping()(100)
	if out, code := s.command("policy", "rollback"); code != 0 {
		t.Fatal(out)
	}
	s.node.Direct(0x2000, "!which")
	s.expect(0x2000, "v99")
}

func TestAPluginThatLoopsIsStoppedAndComesBack(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.writePolicy(townPolicy + s.spinBlock("config = { word = \"back\" }\n limits { time = \"1s\" }"))
	s.start()
	s.awaitLog("plugin running")
	s.node.Direct(resident, "!spin")
	s.expect(resident, "That command is not working now")
	s.await("the restart", func() bool { return strings.Count(s.log.String(), "plugin running") == 2 })
	s.node.Direct(resident, "!which")
	s.expect(resident, "back")

	s.writePolicy(townPolicy + s.spinBlock(`config = { wrod = "x" }`))
	if out, code := s.command("policy", "apply", "--reason", "typo"); code != 1 || !strings.Contains(out, `"word"`) || s.status().Plugins[0].Condition != "running" {
		t.Errorf("a wrong config ended with %d:\n%s", code, out)
	}
}

func TestThePluginGuideWorksAsWrittenOnARunningGateway(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.start()
	follow(t, "plugin-guide.md", s.dir)
	s.node.Direct(resident, "!roads")
	s.expect(resident, "Mill Road")

	before, _ := engine.ReadPolicy(s.dir)
	if _, code := s.command("plugin", "install", filepath.Join(s.dir, "roads", "roads.wasm"), "--allow", "everything"); code != 1 {
		t.Errorf("a bad install ended with %d", code)
	}
	if after, _ := engine.ReadPolicy(s.dir); after.Hash() != before.Hash() {
		t.Error("a failed install changed the policy folder")
	}
}

func TestTheDemoShowsPluginsAtWork(t *testing.T) {
	t.Parallel()
	demo := exec.Command(program, "demo")
	demo.Stdin = strings.NewReader("r4 !shelter\n")
	out, err := demo.CombinedOutput()
	story := []string{`\[DISPATCH\] #1 FIRE`, "plugin triage advised", "Help is coming", "plugin shelter advised: reply", `→ 33 Orchard Way: [^\n]*(High School|Library)`}
	if err != nil || !regexp.MustCompile("(?s)"+strings.Join(story, ".*")).Match(out) {
		t.Errorf("%v\n%s", err, out)
	}
}
