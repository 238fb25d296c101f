package dispatch_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata with what happens now")

const town = `
town "Testville" { timezone = "UTC" }
responder "engine" {
  name  = "Engine 22"
  node  = "!00000001"
  roles = ["fire"]
}
responder "medic" {
  name  = "Medic 7"
  node  = "!00000002"
  roles = ["ems"]
}
responder "patrol" {
  name  = "Patrol 3"
  node  = "!00000003"
  roles = ["police"]
}
`

// The cast. Residents go by their streets; the radio has never heard of the stranger.
var cast = map[string]hal.NodeID{
	"engine": 1, "medic": 2, "patrol": 3, "chief": 4,
	"birch": 0x11, "mill": 0x12, "canal": 0x13, "pine": 0x14, "stranger": 0x99,
	"gateway": gateway, "channel": hal.Broadcast,
}

func knownNodes() []hal.KnownNode {
	var known []hal.KnownNode
	for _, name := range []string{"engine", "medic", "patrol", "chief", "birch", "mill", "canal", "pine"} {
		info := hal.NodeInfo{Node: cast[name], LongName: strings.ToUpper(name[:1]) + name[1:], Key: keyOf(cast[name])}
		known = append(known, hal.KnownNode{NodeInfo: info})
	}
	return known
}

// TestTranscripts plays each file in testdata; testdata/README.md has the format.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no transcripts", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			got := play(t, string(want))
			if *update {
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("(-want +got); run with -update if the change is meant:\n%s", diff)
			}
		})
	}
}

type player struct {
	*rig
	out     strings.Builder
	pending string // policy lines for the next "apply"
	last    hal.Text
	detail  []string // types of record to show in full
	muted   bool
	call    event.PluginCall // the latest
	kit     kit
}

func play(t *testing.T, script string) string {
	p := &player{}
	p.reset(t)
	for line := range strings.Lines(script) {
		if strings.HasPrefix(line, "    ") {
			continue
		}
		p.out.WriteString(line)
		if hcl, ok := strings.CutPrefix(line, "|"); ok {
			p.pending += hcl
		} else if command, ok := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "> "); ok {
			p.do(command)
			p.drain()
		}
	}
	p.muted = true
	p.boot(false)
	return p.out.String()
}

func (p *player) reset(t testing.TB) {
	p.rig, p.muted, p.detail, p.kit = newRig(t, compile(t, town)), false, nil, kit{}
	p.boot(false, knownNodes()...)
	p.drain()
	p.onStep, p.onSend = p.showRecords, p.showPacket
}

func (p *player) do(command string) {
	if who, text, ok := strings.Cut(command, ": "); ok && !strings.Contains(who, "{") {
		p.text(who, text)
		return
	}
	args := strings.Fields(command)
	switch args[0] {
	case "reset":
		p.reset(p.t)
	case "wait":
		p.run(p.duration(args[1]))
	case "jump":
		p.skew += p.duration(args[1])
		p.step(event.Input{})
	case "restart", "reboot":
		p.now = p.now.Add(p.duration(args[1]))
		p.boot(args[0] == "reboot")
	case "apply", "replace":
		p.apply(compile(p.t, map[string]string{"apply": town}[args[0]]+p.pending))
		p.pending = ""
	case "hold", "release":
		p.held = args[0] == "hold"
	case "mute", "unmute":
		p.muted = args[0] == "mute"
	case "fate":
		p.fates[p.id(args[1])] = args[2]
	case "gps":
		fix := hal.Fix{Lat: p.number(args[2]), Lon: p.number(args[3]), Uncertainty: p.number(args[4])}
		p.hear(hal.Position{Header: p.header(p.id(args[1])), Fix: fix})
	case "nodeinfo":
		key := map[string]hal.Key{"right-key": keyOf(p.id(args[1])), "wrong-key": {9}}[args[2]]
		p.hear(hal.NodeInfo{Node: p.id(args[1]), Key: key, LongName: strings.Join(args[3:], " ")})
	case "battery":
		p.hear(hal.Battery{Header: p.header(p.id(args[1])), Percent: int(p.number(args[2]))})
	case "sensor":
		p.hear(hal.Sensors{Header: p.header(p.id(args[1])), Values: map[string]float64{args[2]: p.number(args[3])}})
	case "detection":
		p.hear(hal.Detection{Header: p.header(p.id(args[1])), Text: strings.Join(args[2:], " ")})
	case "plugin":
		p.step(event.Input{PluginState: &event.PluginState{Plugin: "triage", Condition: event.PluginCondition(args[1]), Detail: strings.Join(args[2:], " "), Manifest: manifest}})
	case "answer", "fail":
		p.answer(args[0], strings.TrimPrefix(command, args[0]+" "))
	case "request":
		request, wait := p.state.Request(p.policy, p.call)
		request.Prompt = request.Prompt[max(0, len(request.Prompt)-40):]
		encoded, _ := json.Marshal(request)
		p.printf("= within %v: %s", wait, encoded)
	case "lan":
		in := event.LAN{Client: args[1], Room: args[2], Type: event.LANType(args[3]), Text: strings.Join(args[4:], " ")}
		if in.Type == event.LANLocation {
			in.Text, in.Fix = "", &hal.Fix{Lat: p.number(args[4]), Lon: p.number(args[5]), Uncertainty: 8, Age: p.duration(args[6])}
		}
		p.step(event.Input{LAN: &in})
	case "order":
		o := event.Order{By: "desk"}
		if err := json.Unmarshal([]byte(strings.TrimPrefix(command, "order ")), &o); err != nil {
			p.t.Fatal(err)
		}
		p.step(event.Input{Order: &o})
	case "room":
		for _, m := range (report.View{State: p.state, Policy: p.policy, Now: p.now}).Room(args[1]) {
			encoded, _ := json.Marshal(m)
			p.printf("= %s", encoded)
		}
	case "sims":
		p.sims(args[1:])
	case "enrol", "device":
		p.field(args)
	case "unplug":
		p.hear(hal.Disconnected{Cause: "unplugged"})
	case "plug":
		p.hear(hal.Connected{Self: gateway})
	case "undecryptable":
		p.hear(hal.Undecryptable{Header: p.header(p.id(args[1]))})
	case "again":
		p.hear(p.last)
	case "crowd":
		for i := range int(p.number(args[1])) {
			p.hear(p.direct(0x1000+hal.NodeID(i), strings.Join(args[2:], " ")))
		}
	case "detail":
		p.detail = args[1:]
	case "drills":
		p.showDrills()
	case "show":
		p.showState()
	default:
		p.t.Fatalf("unknown command %q", command)
	}
}

var manifest = &sdk.Manifest{Hooks: []sdk.Hook{sdk.HookTriage, sdk.HookChat, sdk.HookCommand, sdk.HookTrigger}, Commands: []string{"shelter"}}

func (p *player) answer(how, content string) {
	result := event.PluginResult{PluginCall: p.call}
	if how == "fail" {
		result.Error = content
	} else if err := json.Unmarshal([]byte(content), &result.Response); err != nil {
		p.t.Fatal(err)
	}
	p.step(event.Input{PluginResult: &result})
}

func (p *player) text(who, quoted string) {
	name, how, _ := strings.Cut(who, " ")
	body, err := strconv.Unquote(`"` + strings.ReplaceAll(quoted, `"`, `\"`) + `"`)
	if err != nil {
		p.t.Fatal(err)
	}
	p.last = p.direct(p.id(name), body)
	switch how {
	case "":
	case "on the channel":
		p.last.Direct, p.last.Key = false, hal.Key{}
	case "unencrypted":
		p.last.Key = hal.Key{}
	case "with the wrong key":
		p.last.Key = hal.Key{9}
	case "taps back":
		p.last.Tapback = true
	default:
		p.t.Fatalf("unknown manner %q", how)
	}
	p.hear(p.last)
}

func (p *player) printf(format string, args ...any) {
	if !p.muted {
		fmt.Fprintf(&p.out, "    %s %s\n", p.clock(), fmt.Sprintf(format, args...))
	}
}

func (p *player) showPacket(m *event.Message, packet hal.Packet) {
	if packet.Kind == hal.RestoreKey && packet.Keep {
		return // at every start, for every responder
	}
	if m.Data != nil {
		p.showData(m, packet)
		return
	}
	text := strings.ReplaceAll(packet.Text, "\n", " ⏎ ")
	if packet.Kind != hal.SendText {
		text = "(" + string(packet.Kind) + ")"
	}
	if m.Radio == event.LANRadio {
		p.printf("→ %s on the network: %s", packet.Name, text)
		return
	}
	p.printf("→ %s: %s", nameOf(packet.To), text)
}

// showRecords names each record but the everyday ones, with the field that tells most.
func (p *player) showRecords(_ event.Input, records []event.Record) {
	for _, record := range records {
		kind := event.TypeOf(record)
		if call, ok := record.(event.PluginCall); ok {
			p.call = call
		}
		encoded, _ := json.Marshal(record)
		var fields map[string]any
		_ = json.Unmarshal(encoded, &fields)
		if marked, ok := record.(event.Exercised); ok {
			if !slices.Contains([]string{"tx", "delivery", "abandoned", "triage_exchange"}, marked.Of) {
				p.printf("· exercise %s", marked.Of)
			}
			continue
		}
		everyday := slices.Contains([]string{"rx", "tx", "triage_exchange", "general_exchange", "command", "system", "policy_applied"}, kind) ||
			(kind == "delivery" && fields["stage"] != "failed") || fields["outcome"] == "pinned" ||
			(kind == "abandoned" && (fields["reason"] == "replaced" || fields["reason"] == "withdrawn"))
		switch {
		case slices.Contains(p.detail, kind):
			p.printf("· %s %s", kind, encoded)
		case !everyday:
			for _, key := range []string{"error", "refused", "taken", "hook", "condition", "reason", "routes", "trigger", "outcome", "alarm", "stage", "progress", "cause", "act", "answer"} {
				if fields[key] != nil {
					kind += fmt.Sprint(" ", fields[key])
					break
				}
			}
			p.printf("· %s", kind)
		}
	}
}

func (p *player) showState() {
	view := report.View{State: p.state, Policy: p.policy, Now: p.now}
	for inc := range p.state.Incidents() {
		r := view.Incident(inc)
		var pages []string
		for _, page := range r.Pages {
			pages = append(pages, page.Responder+" "+page.State)
		}
		p.printf("= #%d %s %s; %s", r.Number, r.Kinds, r.Status, strings.Join(pages, ", "))
	}
	status := view.Status(true)
	for _, entry := range status.Inbox {
		p.printf("= inbox: %s from %s %q", entry.Kind, entry.Name, entry.Text)
	}
	p.printf("= %d open, %d at the menu, %d locked out, %d queued, %d alarms", status.OpenIncidents, status.OpenMenus, status.Restricted, status.Queue, len(status.Alarms))
}

func (p *player) id(name string) hal.NodeID {
	if cast[name] == 0 {
		p.t.Fatalf("nobody is called %q", name)
	}
	return cast[name]
}

func nameOf(id hal.NodeID) string {
	for name := range maps.Keys(cast) {
		if cast[name] == id {
			return name
		}
	}
	return id.String()
}

func (p *player) duration(s string) time.Duration {
	d, err := time.ParseDuration(s)
	if err != nil {
		p.t.Fatal(err)
	}
	return d
}

func (p *player) number(s string) float64 {
	f, err := strconv.ParseFloat(s, 64)
	if err != nil {
		p.t.Fatal(err)
	}
	return f
}
