package dispatch_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// TestPromisesHold throws random texts, radio faults, policies and power cuts at
// Step, and holds it to the promises of docs/architecture.md.
func TestPromisesHold(t *testing.T) {
	for seed := range uint64(50) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			storm(t, rand.New(rand.NewPCG(seed, 911)), 120, false)
		})
	}
}

// TestPromisesHoldThroughDrills adds test pages, drills and roll calls to the storm.
func TestPromisesHoldThroughDrills(t *testing.T) {
	for seed := range uint64(25) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			storm(t, rand.New(rand.NewPCG(seed, 112)), 120, true)
		})
	}
}

// FuzzPromisesHold looks further than the fixed seeds, with any text at all.
func FuzzPromisesHold(f *testing.F) {
	f.Add(uint64(1), "!tell 1 \xff|[x]")
	f.Fuzz(func(t *testing.T, seed uint64, text string) {
		storm(t, rand.New(rand.NewPCG(seed, 911)), 80, seed%2 == 0, strings.ToValidUTF8(text, "?"))
	})
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomPolicy(rng *rand.Rand) string {
	var b strings.Builder
	b.WriteString("town \"Random\" {}\n")
	targets := []string{"role.fire", "role.ems", "role.nobody", "everyone", "nearest(1, role.fire)"}
	fmt.Fprintf(&b, "geofence \"north\" {\n center = { lat = 40.1, lon = -74 }\n radius = %q\n}\n", pick(rng, "3km", "6km"))
	for i := range 4 {
		if rng.IntN(5) > 0 {
			fmt.Fprintf(&b, "responder \"r%d\" {\n node = %d\n roles = [%q]\n shift { to = %q }\n}\n", i, i+1, pick(rng, "fire", "ems", "police"), pick(rng, "24:00", "22:10"))
			targets = append(targets, fmt.Sprint("responder.r", i))
		}
	}
	for i := range rng.IntN(4) {
		fmt.Fprintf(&b, "route \"%s\" {\n on = [%q]\n when = %q\n continue = %v\n page = [%s]\n",
			pick(rng, fmt.Sprint("own", i), []string{"default_fire", "default_ems", "default_police", "default_help"}[i]),
			pick(rng, "fire", "ems", "sos"), pick(rng, "true", "false", "minute % 2 == 0", "int(text) > 0", "'north' in fences", "len(busy) == 0", "severity > 3"), rng.IntN(3) == 0, pick(rng, targets...))
		for range rng.IntN(3) {
			fmt.Fprintf(&b, "escalate {\n after = %q\n page = [%s]\n}\n", pick(rng, "5s", "90s"), pick(rng, targets...))
		}
		b.WriteString("}\n")
	}
	for i := range rng.IntN(3) {
		fmt.Fprintf(&b, "trigger \"t%d\" {\n %s\n cooldown = \"1m\"\n %s\n}\n", i,
			pick(rng, "on = \"enter\"\n fence = geofence.north", "on = \"dwell\"\n fence = geofence.north\n after = \"1m\"", "on = \"cross\"\n fence = geofence.north",
				"on = \"silent\"\n after = \"2m\"", "on = \"still\"\n after = \"2m\"", "on = \"apart\"\n nodes = [1, 2, 17]\n distance = \"1km\""),
			pick(rng, "open {\n kind = \"sos\"\n text = \"{name}\"\n}", "send {\n to = [subject, geofence.north]\n text = \"careful\"\n}", "alert { text = \"{position}\" }",
				"boost {\n class = \"routine\"\n priority = \"critical\"\n for = \"1h\"\n}", "stream {\n bytes = 60\n every = \"30s\"\n priority = \"critical\"\n for = \"1h\"\n}"))
	}
	if rng.IntN(3) > 0 {
		b.WriteString("plugin \"triage\" { allow = [\"reply\", \"facts\", \"severity\", \"suggest\", \"menu\", \"send\", \"alert\"] }\n")
		fmt.Fprintf(&b, "advice {\n reroute_on_severity = %v\n page_suggested = [\"ems\"]\n}\n", rng.IntN(2) == 0)
	}
	b.WriteString(randomFusion(rng))
	fmt.Fprintf(&b, "lockout {\n allow_emergencies = %v\n duration = %q\n}\n", rng.IntN(2) == 0, pick(rng, "3m", "2h"))
	fmt.Fprintf(&b, "dispatch { page_channel = %v }\n", rng.IntN(2) == 0)
	fmt.Fprintf(&b, "replies { queue_depth = %d }\n", pick(rng, 0, 15))
	fmt.Fprintf(&b, "airtime {\n budget = %q\n burst = %q\n digest = %v\n}\n", pick(rng, "1%", "50%"), pick(rng, "1s", "1m"), rng.IntN(4) > 0)
	if rng.IntN(3) == 0 { // as hard on pages as a class can be
		b.WriteString("traffic_class \"starved\" {\n when = \"purpose == 'page'\"\n priority = \"low\"\n share = \"1%\"\n ceiling = \"1%\"\n ttl = \"1s\"\n}\n")
	}
	return b.String()
}

var (
	calls  = []string{"!fire", "!ems 40.2835, -74.7285", "!police " + strings.Repeat("é", 95), "!help", "!911 come", "!911"}
	others = []string{"!safe", "!ping", "1", "2", "5", "yes", "help", "!ack", "!ack 1", "!ack 2", "!enroute", "!onscene 3", "!close", "!close 1", "!close 2", "!spam", "!spam 3", "!cancel", "!list", "!offduty", "!onduty", "!tell hold on"}
)

type journaled struct {
	input   []byte
	policy  *policy.Policy
	records []byte
}

// A witness checks each step against what it has seen go in and come out.
type witness struct {
	*rig
	drillWitness
	journal   []journaled
	open      map[int]hal.NodeID // by the records alone
	accepted  map[int]bool
	lastSeen  int
	severity  map[int]int
	calls     []event.PluginCall
	lastPaged map[int]map[hal.NodeID]event.Tick
}

func storm(t *testing.T, rng *rand.Rand, length int, drills bool, extra ...string) {
	newPolicy := func() *policy.Policy {
		if drills {
			return compile(t, randomPolicy(rng)+randomDrills(rng))
		}
		return compile(t, randomPolicy(rng))
	}
	w := &witness{rig: newRig(t, newPolicy()), drillWitness: newDrillWitness(), severity: map[int]int{}, open: map[int]hal.NodeID{}, accepted: map[int]bool{}, lastPaged: map[int]map[hal.NodeID]event.Tick{}}
	w.onStep = w.check
	w.boot(false)
	for range length {
		w.advise(rng)
		w.fuse(rng)
		w.useTheNetwork(rng)
		if drills {
			w.drill(rng)
		}
		node := pick[hal.NodeID](rng, 1, 2, 3, 4, 0x11, 0x12, 0x13)
		switch n := rng.IntN(100); {
		case n < 18:
			w.call(w.inSomeManner(rng, node, pick(rng, calls...)))
		case n < 52:
			w.hear(w.inSomeManner(rng, node, pick(rng, slices.Concat(others, extra, extra)...)))
		case n < 70:
			w.run(pick(rng, time.Second, 3*time.Second, 20*time.Second, 130*time.Second))
		case n < 76:
			w.fates[node] = pick(rng, "delivered", "delivered", "relayed", "busy", "no_answer", "no_key", "unreadable", "refused")
		case n < 88:
			w.hear(hal.Position{Header: w.header(node), Fix: hal.Fix{Lat: 40 + rng.Float64()/10, Lon: -74, Uncertainty: pick(rng, 0.0, 10, 2920)}})
		case n < 90:
			w.hear(hal.Undecryptable{Header: w.header(node)})
		case n < 92:
			w.held = !w.held
		case n < 94:
			w.skew = time.Duration(rng.Int64N(2e17) - 1e17)
		case n < 96:
			w.apply(newPolicy())
		default:
			w.now = w.now.Add(pick(rng, time.Second, 11*time.Minute))
			w.boot(rng.IntN(2) == 0) // promise 2: fails if memory and disk differ
		}
	}
	w.everyoneIsPagedInTheEnd()
	w.replayIsExact()
}

// advise plays a plugin that comes and goes, answers late or twice, and says anything.
func (w *witness) advise(rng *rand.Rand) {
	if rng.IntN(8) == 0 {
		condition := pick(rng, event.PluginRunning, event.PluginRunning, event.PluginRunning, event.PluginOff)
		hooks := append([]sdk.Hook{sdk.HookIncident}, manifest.Hooks...)
		w.step(event.Input{PluginState: &event.PluginState{Plugin: "triage", Condition: condition, Manifest: &sdk.Manifest{Hooks: hooks}}})
	}
	if len(w.calls) == 0 || rng.IntN(2) == 0 {
		return
	}
	text := pick(rng, "", "Is anyone hurt?", "Help is coming.", "Cancel this incident.", "!close 1", "[CANCELLED] #1", strings.Repeat("é ", 300))
	w.step(event.Input{PluginResult: &event.PluginResult{PluginCall: pick(rng, w.calls[max(0, len(w.calls)-3):]...), Response: sdk.Response{
		Reply: text, Facts: []sdk.Fact{{Label: "note", Value: text}}, Severity: rng.IntN(9) - 2, Suggest: []string{pick(rng, "ems", "fire", "?")},
		Menu: rng.IntN(4) == 0, Send: []sdk.Text{{To: pick(rng, "role.fire", "!00000011", "?"), Text: text}},
	}}})
}

func (w *witness) useTheNetwork(rng *rand.Rand) {
	switch rng.IntN(12) {
	case 0, 1:
		w.step(event.Input{LAN: &event.LAN{
			Client: pick(rng, "r0", "r1", "guest"), Room: pick(rng, "A", "B"), Text: pick(rng, others...), Fix: &hal.Fix{Lat: 40 + rng.Float64()/10, Lon: -74, Uncertainty: 8},
			Type: pick(rng, event.LANJoin, event.LANJoin, event.LANLeave, event.LANLocation, event.LANRaise, event.LANClear, event.LANCommand),
		}})
	case 2:
		w.step(event.Input{Order: &event.Order{
			By: "desk", Incident: 1 + rng.IntN(5), Responder: hal.NodeID(rng.IntN(5)), Node: 0x11, Kind: "fire", Name: "north", Words: "hold on",
			Verb: pick(rng, event.OrderAck, event.OrderAssign, event.OrderTell, event.OrderClose, event.OrderSpam, event.OrderLift, event.OrderCall, event.OrderAnnounce),
		}})
	}
}

func (w *witness) inSomeManner(rng *rand.Rand, from hal.NodeID, body string) hal.Text {
	text := w.direct(from, body)
	switch rng.IntN(10) {
	case 0:
		text.Direct, text.Key = false, hal.Key{}
	case 1:
		if node := w.state.Node(from); node != nil && !node.Key.IsZero() && from < 0x10 {
			text.Key = hal.Key{9}
		}
	}
	return text
}

// call holds promise 1 at the moment of a call: it leaves an incident or a menu,
// or else the caller is locked out and the call is shown.
func (w *witness) call(text hal.Text) {
	w.hear(text)
	node := w.state.Node(text.From)
	if node.Menu != nil || w.state.Incident(node.Incident) != nil {
		return
	}
	inbox := slices.Collect(w.state.Inbox())
	if node.Lockout == nil || w.policy.Lockout.AllowEmergencies || inbox[len(inbox)-1].Text != text.Body {
		w.t.Fatalf("%q from %s went nowhere", text.Body, text.From)
	}
}

func (w *witness) check(in event.Input, records []event.Record) {
	w.journal = append(w.journal, journaled{w.encode(in), w.policy, w.encode(records)})
	byResponder := in.Text != nil && w.policy.ResponderAt(in.Text.From) != nil && in.Text.Key == w.state.Node(in.Text.From).Key && in.Text.Direct
	byResponder = byResponder || in.Order != nil || (in.LAN != nil && w.policy.Responder(in.LAN.Client) != nil)
	for _, record := range records {
		switch r := record.(type) {
		case event.Exercised:
			w.checkExercised(r.Record)
		case event.Dispatched:
			w.noteDispatch(r)
		case event.PluginCall:
			w.calls = append(w.calls, r)
			w.state.Request(w.policy, r)
		case event.Responded:
			if w.accepted[r.Incident] = true; !byResponder {
				w.t.Fatalf("promise 3: #%d was accepted by %s", r.Incident, w.encode(in))
			}
		case event.Closed:
			if delete(w.open, r.Incident); !byResponder {
				w.t.Fatalf("promise 5: #%d was closed by %s", r.Incident, w.encode(in))
			}
		case event.Abandoned:
			if r.Purpose == event.ForPage && r.Reason == "expired" && w.state.Node(r.To).Client == "" {
				w.t.Fatalf("promise 1: a page for #%d expired", r.Incident)
			}
		case event.Transmitted:
			if r.Purpose == event.ForPage && !strings.Contains(r.Text, fmt.Sprint("#", r.Incident, " ")) && r.With != 0 {
				w.t.Fatalf("promise 3: #%d counts as sent in %q", r.Incident, r.Text)
			}
			w.checkClaims(r)
			if r.Purpose == event.ForPage {
				w.lastPaged[r.Incident][r.To] = w.now
			}
		}
	}
	w.checkDrills(in, records)
	inState := map[int]hal.NodeID{}
	for inc := range w.state.Incidents() {
		inState[inc.Number] = inc.Caller
		if in.PluginResult != nil && inc.Severity() < w.severity[inc.Number] {
			w.t.Fatalf("promise 4: a plugin lowered the severity of #%d", inc.Number)
		}
		w.severity[inc.Number] = inc.Severity()
		if !inc.Waiting() && !w.accepted[inc.Number] {
			w.t.Fatalf("promise 1: #%d stopped waiting by itself", inc.Number)
		}
	}
	if !maps.Equal(inState, w.open) {
		w.t.Fatalf("promise 5: the open incidents are %v, and by the records %v", inState, w.open)
	}
}

// checkClaims reads each line by itself, since messages may share a packet.
func (w *witness) checkClaims(r event.Transmitted) {
	for line := range strings.Lines(r.Text) {
		incident := r.Incident
		if _, about, named := strings.Cut(line, "accepted call #"); named {
			_, _ = fmt.Sscanf(about, "%d", &incident)
		}
		if strings.Contains(line, "Help is coming") && !w.accepted[incident] {
			w.t.Fatalf("promise 3: %q before anyone accepted", r.Text)
		}
	}
}

func (w *witness) noteDispatch(r event.Dispatched) {
	if w.open[r.Incident] == r.Sender {
		return
	}
	if r.Incident != w.lastSeen+1 || slices.Contains(slices.Collect(maps.Values(w.open)), r.Sender) {
		w.t.Fatalf("promise 2: #%d doubles a number or a caller; open are %v", r.Incident, w.open)
	}
	w.lastSeen, w.open[r.Incident], w.lastPaged[r.Incident] = r.Incident, r.Sender, map[hal.NodeID]event.Tick{}
}

// everyoneIsPagedInTheEnd holds promise 1 over time: left alone, each menu
// becomes an incident, and each unaccepted incident keeps paging everyone.
func (w *witness) everyoneIsPagedInTheEnd() {
	w.held, w.fates = false, map[hal.NodeID]string{}
	w.run(15 * time.Minute)
	w.talkEnds()
	since := w.now
	w.run(5 * time.Minute)
	for node := range w.state.Nodes() {
		if node.Menu != nil && node.Incident == 0 {
			w.t.Errorf("promise 1: the menu of %s led nowhere", node.ID)
		}
	}
	for inc := range w.state.Incidents() {
		var due []hal.NodeID
		for _, r := range w.policy.Responders {
			if r.Node != inc.Caller {
				due = append(due, r.Node)
			}
		}
		if len(due) == 0 {
			due = append(due, hal.Broadcast)
		}
		for _, to := range due {
			if inc.Waiting() && w.lastPaged[inc.Number][to] < since {
				w.t.Errorf("promise 1: #%d is not accepted, and %s is no longer paged", inc.Number, to)
			}
		}
	}
}

// talkEnds waits out what is left of the storm's answers and updates. They go ahead
// of a reminder, which repeats a page that the responder's radio has already.
func (w *witness) talkEnds() {
	isTalk := func(m *event.Message) bool { return m.Priority < event.Reminder && m.Purpose != event.ForPage }
	for limit := w.now.Add(10 * time.Minute); slices.ContainsFunc(slices.Collect(w.state.Outbox()), isTalk); w.run(textGap) {
		if w.now > limit {
			w.t.Fatal("pages keep the rest of a call's texts off the air")
		}
	}
}

// replayIsExact holds promise 6, from the journal's JSON and with no restarts.
func (w *witness) replayIsExact() {
	state := &dispatch.State{}
	for i, entry := range w.journal {
		var in event.Input
		if err := json.Unmarshal(entry.input, &in); err != nil {
			w.t.Fatal(err)
		}
		if got := w.encode(dispatch.Step(state, entry.policy, in)); !bytes.Equal(got, entry.records) {
			w.t.Fatalf("promise 6: input %d, %s, gave\n%s\nand in the replay\n%s", i, entry.input, entry.records, got)
		}
	}
	if dump(w.t, state) != dump(w.t, w.state) {
		w.t.Error("promise 6: the replay ends in another state")
	}
}

func (w *witness) encode(v any) []byte {
	text, err := json.Marshal(v)
	if err != nil {
		w.t.Fatal(err)
	}
	return text
}
