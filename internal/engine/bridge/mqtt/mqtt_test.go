package mqtt_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker/brokertest"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/pkitest"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/towntest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const (
	incidents = "sims/mesh/incidents/in"
	calls     = "sims/mesh/incidents/out"
)

var farm = &hal.Fix{Lat: 40.29, Lon: -74.73}

// forwarded is all that the backend keeps of an incident when it passes one on.
type forwarded struct {
	Latitude    float64 `json:"latitude"`
	Longitude   float64 `json:"longitude"`
	Timestamp   string  `json:"timestamp"`
	Priority    int     `json:"priority"`
	Category    string  `json:"category"`
	Description string  `json:"description"`
}

func start(t *testing.T, url string, settings ...string) *towntest.Town {
	return towntest.Start(t, fmt.Sprintf("bridge \"mqtt\" \"county\" {\n url = %q\n %s\n}", url, strings.Join(settings, "\n")))
}

// await returns the first message with some words in it.
func await(t *testing.T, in *brokertest.Inbox, words string) []byte {
	t.Helper()
	has := func(m broker.Message) bool { return bytes.Contains(m.Payload, []byte(words)) }
	all := in.Await(t, func(all []broker.Message) bool { return slices.ContainsFunc(all, has) })
	return all[slices.IndexFunc(all, has)].Payload
}

func outcomes(t *testing.T, town *towntest.Town, count int) (all []string) {
	t.Helper()
	towntest.Await(t, "the calls", func() bool { return len(towntest.Records[event.RemoteCall](town)) >= count })
	for _, r := range towntest.Records[event.RemoteCall](town) {
		all = append(all, strings.TrimSpace(fmt.Sprint(r.Outcome, " ", r.Reason)))
	}
	return all
}

func TestAPrivateBrokerGetsIncidentsStatusAndTheWill(t *testing.T) {
	pki := pkitest.New(t)
	m := brokertest.Start(t, brokertest.TLS(pki), brokertest.Login("town", "hunter2"))
	backend, status := m.Subscribe(t, incidents), m.Subscribe(t, "sims/mesh/status")
	t.Setenv("COUNTY_PASSWORD", "hunter2")
	town := start(t, m.URL(), `username = "town"`, `password { env = "COUNTY_PASSWORD" }`,
		fmt.Sprintf("ca_file = %q\n cert_file = %q\n key_file = %q", pki.CA.CertFile, pki.Client.CertFile, pki.Client.KeyFile))
	town.Call("fire", towntest.Awkward, farm)

	var got forwarded
	if err := json.Unmarshal(await(t, backend, "FIRE #1"), &got); err != nil {
		t.Fatal(err)
	}
	_, badTime := time.Parse(time.RFC3339, got.Timestamp)
	want := forwarded{40.29, -74.73, got.Timestamp, 2, "fire_incident", got.Description}
	if got != want || badTime != nil || !strings.Contains(got.Description, "José 火事 حريق") {
		t.Errorf("got %+v", got)
	}
	await(t, status, `"online":true`)
	town.Stop()
	await(t, status, `"online":false`)
}

func TestACallPagesOnceThoughItComesAgainAfterARestart(t *testing.T) {
	m := brokertest.Start(t)
	town := start(t, m.URL())
	town.AwaitLink(towntest.Drained)
	m.Publish(t, calls, []byte(`{"device_id":0,"timestamp":"2026-03-01T12:00:00","category":"medical_emergency","description":"At the mill"}`))
	outcomes(t, town, 1)
	town.Stop()
	m.Publish(t, calls,
		[]byte(`{"description":"At the mill", "category":"medical_emergency", "timestamp":"2026-03-01T12:00:00Z", "device_id":0}`),
		[]byte("help"), make([]byte, 1<<20), []byte(`{"description":"Barn on fire"}`))
	town.Resume()

	var got []string
	towntest.Await(t, "the second call", func() bool { return len(towntest.Records[event.Dispatched](town)) >= 2 })
	for _, page := range towntest.Records[event.Dispatched](town) {
		got = append(got, fmt.Sprint(page.Incident, page.Paged))
	}
	// The first may come a third time, if the gateway stopped before it was acknowledged.
	got = append(got, slices.Compact(outcomes(t, town, 5))...)
	want := []string{"1 [medic]", "2 [engine]", "called", "duplicate", "unpaged it is not a JSON object", "unpaged it has more than 65536 bytes", "called"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestNoIncidentGoesRoundInALoop(t *testing.T) {
	m := brokertest.Start(t)
	backend := m.Subscribe(t, incidents)
	town := start(t, m.URL())
	town.Call("fire", "Ours", farm)
	var echo forwarded
	_ = json.Unmarshal(await(t, backend, "Ours"), &echo)
	payload, _ := json.Marshal(echo)
	m.Publish(t, calls, payload, []byte(`{"description":"Theirs"}`))
	if got := outcomes(t, town, 2); !slices.Equal(got, []string{"echo", "called"}) {
		t.Errorf("got %q", got)
	}
	town.Close(2)
	town.Close(1)
	await(t, backend, `"closed"`)
	for _, message := range backend.Messages() {
		if bytes.Contains(message.Payload, []byte("Theirs")) {
			t.Errorf("sent back: %s", message.Payload)
		}
	}
}

func TestAnIncidentOfTheTownshipsOtherGatewayIsAnEchoToo(t *testing.T) {
	m := brokertest.Start(t)
	twin := policy.PeerKey{1}
	town := towntest.Start(t, fmt.Sprintf(`
bridge "mqtt" "county" { url = %[1]q }
bridge "peers" "twin" { url = %[1]q }
peer "main" {
  key  = %[2]q
  role = "primary"
}`, m.URL(), twin))
	town.AwaitLink(towntest.Drained)
	m.Publish(t, calls, fmt.Appendf(nil, `{"description":"[tocsin %s] FIRE #1"}`, bridge.GatewayID(twin[:])), []byte(`{"description":"[tocsin 0123] FIRE #1"}`))
	if got := outcomes(t, town, 2); !slices.Equal(got, []string{"echo", "called"}) {
		t.Errorf("got %q", got)
	}
}

func TestSpamLocksOutADeviceButNotTheBackendThatForwardsForAll(t *testing.T) {
	m := brokertest.Start(t)
	town := start(t, m.URL())
	town.AwaitLink(towntest.Drained)
	call := func(words string) {
		m.Publish(t, calls, fmt.Appendf(nil, `{"device_id":0,"description":%q}`, words), fmt.Appendf(nil, `{"device_id":7,"description":%q}`, words))
	}
	call("one")
	outcomes(t, town, 2)
	town.Spam(1)
	town.Spam(2)
	call("two")
	if got := outcomes(t, town, 4); !slices.Equal(got[2:], []string{"called", "unpaged its sender is locked out"}) {
		t.Errorf("got %q", got)
	}
}

func TestABrokerThatRefusesThePasswordIsNamedAsTheCause(t *testing.T) {
	m := brokertest.Start(t, brokertest.Login("town", "hunter2"))
	t.Setenv("COUNTY_PASSWORD", "swordfish")
	town := start(t, m.URL(), `username = "town"`, `password { env = "COUNTY_PASSWORD" }`)
	if link := town.AwaitLink(towntest.Down); link.Detail != "cannot connect to the broker: not Authorized" {
		t.Errorf("the cause is %q", link.Detail)
	}
}

// A forgetfulBackend stores incidents as SIMS does, but its answer to a creation never gets through.
type forgetfulBackend struct{ stored sync.Map }

func (b *forgetfulBackend) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var inc struct {
		ID          string `json:"id"`
		Title       string `json:"title"`
		Description string `json:"description"`
	}
	name := strings.TrimPrefix(r.URL.Path, "/api/incident/")
	if found, ok := b.stored.Load(name); ok {
		_ = json.NewEncoder(w).Encode(found)
		return
	}
	if name == "create" && json.NewDecoder(r.Body).Decode(&inc) == nil && inc.Title != "" && inc.Description != "" {
		b.stored.Store("INC-"+strings.ToUpper(inc.ID[:8]), inc)
	}
	w.WriteHeader(http.StatusInternalServerError)
}

func TestNewIncidentsGoByHTTPWhileTheBrokerIsDown(t *testing.T) {
	m := brokertest.Start(t)
	subscriber, relay := m.Subscribe(t, incidents), m.Relay(t)
	relay.Cut()
	var backend forgetfulBackend
	server := httptest.NewServer(&backend)
	t.Cleanup(server.Close)
	town := start(t, relay.URL(), fmt.Sprintf("fallback_url = %q", server.URL))
	town.Close(town.Call("fire", "Barn", farm))
	town.Call("ems", "Fall", nil)

	link := town.AwaitLink(func(link report.Bridge) bool { return link.Delivered >= 2 && link.Waiting == 2 })
	stored := 0
	for range backend.stored.Range {
		stored++
	}
	if stored != 2 || !towntest.Down(link) {
		t.Errorf("%d are stored, and the link is %+v", stored, link)
	}
	relay.Heal()
	await(t, subscriber, `"closed"`)
	await(t, subscriber, "Fall")
}
