package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
)

const (
	engineNode hal.NodeID = 0xeeff0011
	resident   hal.NodeID = 0x0408a160
	day                   = 24 * 60 * 60

	keyless = `
town "Testville" { timezone = "America/New_York" }
media { store = "32MB" }
responder "engine" {
  name  = "Engine 22"
  node  = "!eeff0011"
  roles = ["fire", "ems", "police"]
}
`
)

var (
	engineKey = fakenode.KeyOf(engineNode)
	township  = strings.Replace(keyless, "  roles", fmt.Sprintf("  key = %q\n  roles", engineKey), 1)
	today     = time.Date(2026, time.June, 3, 17, 0, 0, 0, time.UTC)
)

func edits(source string) editedPolicy {
	p, problems := policy.Compile(policy.Assemble([]policy.File{{Name: "town.hcl", Data: []byte(source)}}, nil))
	return editedPolicy{policy: p, problems: problems}
}

// healthy is a running gateway with nothing wrong.
func healthy(edited editedPolicy) *exam {
	return &exam{
		folder: "town", edited: edited, policy: edited.policy,
		clock: hal.Reading{Wall: today, Trusted: true},
		disk:  disk{path: "town/data", free: 1 << 30, lastWritten: today},
		gateway: gateway{
			condition: running, firstRun: today.AddDate(0, -1, 0),
			status: report.Status{
				Town: "Testville", Revision: "abc123",
				Radios: []report.Radio{{
					Name: "auto", Connected: true, Node: fakenode.ID, Region: "US", Preset: "long_fast",
					Channels: []hal.Channel{{Name: "Town", Primary: true, Secrecy: hal.Private, Uncertainty: 15}},
				}},
				Plugins: []report.Plugin{{Label: "shelter", Condition: event.PluginRunning}},
				Bridges: []report.Bridge{{Name: "county", Type: "mqtt", State: report.BridgeUp}},
			},
			nodes: []report.Node{{ID: engineNode, Key: engineKey, HeardSeconds: new(60), Position: &report.Position{Uncertainty: new(15.0)}}},
		},
	}
}

func (e *exam) radio() *report.Radio { return &e.gateway.status.Radios[0] }
func (e *exam) engine() *report.Node { return &e.gateway.nodes[0] }

func (e *exam) raise(name, detail string) {
	e.gateway.status.Alarms = append(e.gateway.status.Alarms, report.Alarm{Name: name, Detail: detail})
}

func (e *exam) down(cause string) {
	e.radio().Connected = false
	e.raise("radio:auto", "Radio auto is down: "+cause)
}

// stop stops the gateway, and visits a radio that holds a key for the engine.
func (e *exam) stop(key hal.Key) {
	r := e.radio()
	e.gateway.condition, r.Connected = stopped, false
	e.visits = []Visit{{name: r.Name, Visit: meshtastic.Visit{Connected: hal.Connected{
		Self: r.Node, Region: r.Region, Preset: r.Preset, Channels: r.Channels,
		Nodes: []hal.KnownNode{{NodeInfo: hal.NodeInfo{Node: engineNode, Key: key}}},
	}}}}
}

func (e *exam) crowd(nodes int, heard *int) {
	for i := range nodes {
		e.gateway.nodes = append(e.gateway.nodes, report.Node{ID: hal.NodeID(i + 1), HeardSeconds: heard})
	}
}

func spell(findings []Finding) (lines []string) {
	for _, f := range findings {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s: %s %s", f.Status, f.Check, f.Summary, f.Remedy)))
	}
	return lines
}

// expect looks for a finding that has each of the pieces between the "…" of want.
func expect(t *testing.T, findings []Finding, want string) {
	t.Helper()
	fits := func(line string) bool {
		return !slices.ContainsFunc(strings.Split(want, "…"), func(piece string) bool { return !strings.Contains(line, piece) })
	}
	if lines := spell(findings); !slices.ContainsFunc(lines, fits) {
		t.Errorf("no %q in:\n%s", want, strings.Join(lines, "\n"))
	}
	for _, f := range findings {
		if (f.Status == Fault || f.Status == Warning) && len(f.Remedy) < 10 {
			t.Errorf("%q has no remedy", f.Summary)
		}
	}
}

func TestAHealthyGatewayPassesEveryCheck(t *testing.T) {
	e := healthy(edits(township))
	e.crowd(200, new(2*day))
	e.crowd(200, nil)
	findings := slices.Concat(e.judge(), e.checkModels(t.Context()))
	for _, f := range findings {
		if f.Status != OK {
			t.Error(f)
		}
	}
	for _, c := range checks {
		if c != Texts {
			expect(t, findings, "ok "+string(c))
		}
	}
}

func TestEachTroubleIsFoundAndHasARemedy(t *testing.T) {
	t.Setenv("PATH", t.TempDir()) // with no voice tools
	sound, unpinned := edits(township), edits(keyless)
	for want, spoil := range map[string]func(*exam){
		"warning gateway: The gateway is not running":                 func(e *exam) { e.stop(engineKey) },
		"fault gateway: This user may not…sudo":                       func(e *exam) { e.gateway = gateway{condition: outOfReach, err: fs.ErrPermission} },
		"fault gateway: The store is from a later release":            func(e *exam) { e.gateway = gateway{condition: unreadable, err: store.ErrNewer} },
		"not_checked radio: A gateway may be using the radio":         func(e *exam) { e.gateway = gateway{condition: outOfReach, err: store.ErrLocked} },
		"fault policy: …error at town.hcl:10…stays live":              func(e *exam) { e.edited = edits(township + "rout {}") },
		"fault policy: town/policies has no .hcl file…`tocsin init`":  func(e *exam) { e.edited = editedPolicy{err: policy.ErrNoFiles} },
		"warning policy: …differs from the live revision…Apply them.": func(e *exam) { e.gateway.status.Unapplied = "Apply them." },
		"warning policy: The policy has a warning…no time zone":       func(e *exam) { e.edited = edits("town \"T\" {}\n" + township[strings.Index(township, "\nmedia")+1:]) },

		"fault radio: No radio found on USB. Plug it in.":     func(e *exam) { e.down("no radio found on USB: plug it in") },
		"fault radio: No permission to use /dev/b. Join them": func(e *exam) { e.down("/dev/a is busy: stop the other; no permission to use /dev/b: join them up") },
		"fault radio: …no answer from the radio yet":          func(e *exam) { e.radio().Connected = false },
		"fault radio: …another client":                        func(e *exam) { e.radio().Contested = true },
		"not_checked radio: No radio is tried while":          func(e *exam) { e.asked = []string{"tcp://127.0.0.1:1"} },
		"not_checked region: No radio has told its settings":  func(e *exam) { e.radio().Connected = false },
		"not_checked region: The radio did not tell":          func(e *exam) { e.radio().Region = "" },
		"fault region: The radio's region is unset":           func(e *exam) { e.radio().Region, e.radio().Mute = "UNSET", true },
		"fault region: The radio's transmitter is":            func(e *exam) { e.radio().Mute = true },

		`warning channel: Channel 0 ("Town") has the public default key`: func(e *exam) { e.radio().Channels[0].Secrecy = hal.Public },
		"warning channel: …is not encrypted":                             func(e *exam) { e.radio().Channels[0].Secrecy = hal.Unencrypted },
		"not_checked channel":                                            func(e *exam) { e.radio().Channels = nil },
		"warning positions: …blurs positions to ±2.9":                    func(e *exam) { e.radio().Channels[0].Uncertainty = 2920 },
		"warning positions: No channel shares":                           func(e *exam) { e.radio().Channels[0].Uncertainty = 0 },
		"warning positions: Positions are blurred on 1 of the 1":         func(e *exam) { e.engine().Position.Uncertainty = new(2920.0) },
		"not_checked positions: No other radio":                          func(e *exam) { e.engine().Position = nil },

		"warning preset: …there are 200…--preset short_slow": func(e *exam) { e.crowd(198, new(60)) },
		"warning preset: …there are 1002…Split the mesh":     func(e *exam) { e.crowd(1000, new(60)) },
		"warning preset: …there are 102":                     func(e *exam) { e.crowd(100, nil); e.gateway.firstRun = today },
		"ok preset: short_fast…the mesh has 200":             func(e *exam) { e.crowd(198, new(60)); e.radio().Preset = "short_fast" },
		"warning preset: …custom is for": func(e *exam) {
			e.crowd(20, new(60))
			e.radio().Preset, e.radio().Modem = "custom", lora.Modem{Bandwidth: 125, Spreading: 12, Coding: 8, Preamble: 16}
		},

		"fault responders: The policy has no responder":               func(e *exam) { e.policy = edits(`town "T" {}`).policy },
		"fault responders: …the gateway's own radio":                  func(e *exam) { e.radio().Node = engineNode },
		"fault responders: Engine 22 (!eeff0011) has no key, so":      func(e *exam) { e.policy, e.engine().Key = unpinned.policy, hal.Key{} },
		"warning responders: …key = \"" + engineKey.String():          func(e *exam) { e.policy = unpinned.policy },
		"fault responders: It showed another key":                     func(e *exam) { e.raise("key_changed:engine", "It showed another key.") },
		"fault responders: …the gateway's radio holds AQAA":           func(e *exam) { e.stop(hal.Key{1}) },
		"fault responders: It does not answer":                        func(e *exam) { e.raise("unreachable:engine", "It does not answer.") },
		"warning responders: …has not been heard for 3 days":          func(e *exam) { e.engine().HeardSeconds = new(3 * day) },
		"warning responders: …has not been heard yet":                 func(e *exam) { e.engine().HeardSeconds = nil },
		"not_checked responders: …no radio says when":                 func(e *exam) { e.stop(engineKey); e.engine().HeardSeconds = new(3 * day) },
		"not_checked responders: …no radio could be asked":            func(e *exam) { e.policy, e.gateway = unpinned.policy, gateway{condition: neverRun} },
		"not_checked responders: There is no working policy to check": func(e *exam) { e.policy = nil },

		"fault clock: The clock reads 1970-01-01":         func(e *exam) { e.clock.Wall = time.Unix(0, 0) },
		"fault clock: …3 h before the store was last":     func(e *exam) { e.clock.Wall = today.Add(-3 * time.Hour) },
		"warning clock: …neither a hardware clock":        func(e *exam) { e.clock.Trusted = false },
		"fault disk: …all but full, with 1 MB":            func(e *exam) { e.disk.free = 1 << 20 },
		"warning disk: The disk has 100 MB free…512 MB":   func(e *exam) { e.disk.free, e.policy = 100<<20, edits(`town "T" {}`).policy },
		"not_checked disk":                                func(e *exam) { e.disk.freeErr = syscall.EIO },
		"fault disk: Nothing can be written…read-only":    func(e *exam) { e.disk.writeErr = syscall.EROFS },
		"fault disk: This user may not write":             func(e *exam) { e.disk.writeErr = syscall.EACCES },
		"fault disk: Nothing is saved…Do not restart":     func(e *exam) { e.raise(event.AlarmDisk, "Nothing is saved.") },
		"fault disk: town/data/x does not belong…chown -": func(e *exam) { e.disk.ownership = ownership{owner: 54321, stray: "data/x"} },
		"warning disk: Any user…chmod 600":                func(e *exam) { e.disk.exposed = true },

		"fault plugins: Plugin shelter is off…it crashed": func(e *exam) {
			e.gateway.status.Plugins[0].Condition, e.gateway.status.Plugins[0].Detail = event.PluginOff, "it crashed"
		},
		"warning plugins: …is being restarted":        func(e *exam) { e.gateway.status.Plugins[0].Condition = event.PluginRestarting },
		"not_checked plugins: …still starting":        func(e *exam) { e.gateway.status.Plugins[0].Condition = event.PluginStarting },
		"not_checked plugins: The gateway is not run": func(e *exam) { e.stop(engineKey); e.policy = edits(township + `plugin "shelter" {}`).policy },
		"fault links: …down for 10 min: refused": func(e *exam) {
			e.gateway.status.Bridges[0] = report.Bridge{Name: "county", State: report.BridgeDown, DownSeconds: 600, Detail: "refused"}
		},
		"not_checked links: …nothing to send":                func(e *exam) { e.gateway.status.Bridges[0].State = report.BridgeUntried },
		"warning voice: …apt install codec2 opus-tools":      func(e *exam) { e.gateway.devices = []report.Device{{}} },
		"warning voice: Voice clips are expected":            func(e *exam) { e.policy = edits(township + `plugin "transcribe" {}`).policy },
		"ok voice: No decoder is needed":                     func(e *exam) { e.gateway.devices = []report.Device{{Revoked: true}} },
		"warning alarms: A direct message could not be read": func(e *exam) { e.raise("undecryptable", "A direct message could not be read.\x1b") },
	} {
		e := healthy(sound)
		spoil(e)
		expect(t, e.judge(), want)
	}
}

func TestTheRadiosOfTheLastRunAreTriedUnlessOthersAreNamed(t *testing.T) {
	last := gateway{condition: stopped, status: report.Status{Radios: []report.Radio{{Name: "tcp://barn:4403"}}}}
	for want, e := range map[string]exam{
		"[tcp://barn:4403]": {gateway: last},
		"[/dev/ttyACM1]":    {gateway: last, asked: []string{"/dev/ttyACM1"}},
		"[]":                {gateway: last, asked: []string{"none"}},
		"[auto]":            {gateway: gateway{condition: neverRun}},
	} {
		if got := fmt.Sprint(e.addresses()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWhatARunUnderSudoLeavesIsFound(t *testing.T) {
	folder := func(top, data, db uint32, mode fs.FileMode) fs.FS {
		return fstest.MapFS{
			".":              {Mode: fs.ModeDir | 0o755, Sys: &syscall.Stat_t{Uid: top}},
			"data":           {Mode: fs.ModeDir | 0o755, Sys: &syscall.Stat_t{Uid: data}},
			"data/tocsin.db": {Mode: mode, Sys: &syscall.Stat_t{Uid: db}},
		}
	}
	for _, c := range []struct {
		folder fs.FS
		want   ownership
	}{
		{folder(7, 7, 7, 0o600), ownership{owner: 7}},
		{folder(0, 0, 7, 0o600), ownership{}},
		{folder(0, 7, 0, 0o600), ownership{owner: 7, stray: "data/tocsin.db"}},
		{folder(7, 0, 0, 0o600), ownership{owner: 7, stray: "data"}},
		{folder(7, 7, 7, 0o644), ownership{owner: 7, exposed: true}},
	} {
		if got := readOwnership(c.folder); got != c.want {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}

func TestADataFolderThatIsAFileCannotBeWritten(t *testing.T) {
	folder := newFolder(t, township)
	if err := os.WriteFile(filepath.Join(string(folder), "data"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if d := readDisk(folder); !errors.Is(d.writeErr, syscall.ENOTDIR) || d.free == 0 {
		t.Errorf("%+v", d)
	}
}
