package meshtastic

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

// The client and the fake node share our schema, so a wrong field number would
// pass every other test. These check it against the official one.

const oracleDir = "../../../tools/oracle"

// A job has one of Wire and JSON. The oracle fills in the other.
type job struct {
	Type string          `json:"type"`
	Wire []byte          `json:"wire,omitempty"`
	JSON json.RawMessage `json:"json,omitempty"`
}

func consult(t *testing.T, jobs []job) []job {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("the oracle needs Node.js")
	}
	if _, err := os.Stat(filepath.Join(oracleDir, "node_modules")); err != nil {
		t.Skip("the oracle is not installed: run npm ci in tools/oracle")
	}
	input, err := json.Marshal(jobs)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "node", "oracle.js")
	cmd.Dir, cmd.Stdin, cmd.Stderr = oracleDir, bytes.NewReader(input), t.Output()
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	var done []job
	parse(t, output, &done)
	same(t, len(jobs), len(done))
	return done
}

func parse(t *testing.T, text []byte, into any) {
	t.Helper()
	if err := json.Unmarshal(text, into); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
}

// official encodes messages that are written as "Type {json}".
func official(t *testing.T, texts ...string) (wires [][]byte) {
	t.Helper()
	var jobs []job
	for _, text := range texts {
		name, body, _ := strings.Cut(text, " ")
		jobs = append(jobs, job{Type: name, JSON: json.RawMessage(withKey(body))})
	}
	for _, done := range consult(t, jobs) {
		wires = append(wires, done.Wire)
	}
	return wires
}

func withKey(text string) string { return strings.ReplaceAll(text, "$KEY", engineKey.String()) }

func TestOracleReadsWhatWeWrite(t *testing.T) {
	l := &link{self: 1, hopLimit: 3}
	frame := func(p *meshpb.MeshPacket) proto.Message {
		p.Id = 9
		return &meshpb.ToRadio{Variant: &meshpb.ToRadio_Packet{Packet: p}}
	}
	const envelope = `{"packet": {"from": 1, "id": 9, "hop_limit": 3, `
	cases := map[string]proto.Message{
		`{"want_config_id": 42}`:      wantConfig(42),
		`{"heartbeat": {}}`:           heartbeat(),
		`{"disconnect": true}`:        goodbye(),
		`{"set_favorite_node": 2}`:    setFavorite(2, true),
		`{"remove_favorite_node": 2}`: setFavorite(2, false),
	}
	add := func(msg proto.Message, want string) { cases[want] = msg }
	add(frame(l.build(hal.Packet{Kind: hal.SendText, To: 2, Text: "hi", Key: engineKey, Urgent: true})),
		envelope+`"to": 2, "want_ack": true, "priority": "ALERT", "pki_encrypted": true, "public_key": "$KEY",
		"decoded": {"portnum": "TEXT_MESSAGE_APP", "payload": "aGk="}}}`)
	add(frame(l.build(hal.Packet{Kind: hal.SendText, To: 2, Text: "hi", Key: engineKey, Urgent: true, Foremost: true})),
		envelope+`"to": 2, "want_ack": true, "priority": "MAX", "pki_encrypted": true, "public_key": "$KEY",
		"decoded": {"portnum": "TEXT_MESSAGE_APP", "payload": "aGk="}}}`)
	add(frame(l.build(hal.Packet{Kind: hal.RequestPosition, To: 2, Channel: 4})),
		envelope+`"to": 2, "channel": 4, "decoded": {"portnum": "POSITION_APP", "want_response": true}}}`)
	add(frame(l.buildOrder(setFavorite(2, true))),
		envelope+`"to": 1, "decoded": {"portnum": "ADMIN_APP", "payload": "uAIC"}}}`)
	add(addContact(hal.Packet{To: 2, Key: engineKey, Name: "Engine 22"}, contact{}),
		`{"add_contact": {"node_num": 2,
		"user": {"id": "!00000002", "long_name": "Engine 22", "short_name": "0002", "public_key": "$KEY"}}}`)

	wants := slices.Sorted(maps.Keys(cases))
	var jobs []job
	for _, want := range wants {
		jobs = append(jobs, job{Type: string(proto.MessageName(cases[want]).Name()), Wire: marshal(cases[want])})
	}
	for i, done := range consult(t, jobs) {
		var want, got any
		parse(t, []byte(withKey(wants[i])), &want)
		parse(t, done.JSON, &got)
		same(t, want, got)
	}
}

func TestWeReadWhatTheOracleWrites(t *testing.T) {
	const gateway = `{"id": "!00000001", "long_name": "Gateway", "short_name": "GW", "hw_model": "RAK4631",
		"is_licensed": true, "role": "CLIENT_BASE", "public_key": "$KEY", "is_unmessagable": false}`
	payloads := official(t,
		`User `+gateway,
		`Position {"latitude_i": 402835000, "longitude_i": -747285000, "time": 1600, "timestamp": 1000,
			"location_source": "LOC_MANUAL", "HDOP": 200, "PDOP": 900, "gps_accuracy": 3000, "precision_bits": 32}`,
		`Telemetry {"device_metrics": {"battery_level": 17, "voltage": "NaN"}}`,
		`Telemetry {"environment_metrics": {"temperature": 21.3, "distance": 0, "lux": "NaN", "uv_lux": 4}}`)
	from2 := func(port string, payload []byte) string {
		encoded, _ := json.Marshal(payload)
		return fmt.Sprintf(`FromRadio {"packet": {"from": 2, "to": 1, "rx_time": 946684800,
			"decoded": {"portnum": %q, "payload": %s}}}`, port, encoded)
	}
	frames := official(t,
		`FromRadio {"my_info": {"my_node_num": 1}}`,
		`FromRadio {"node_info": {"num": 1, "user": `+gateway+`}}`,
		`FromRadio {"metadata": {"firmware_version": "2.7.26"}}`,
		`FromRadio {"config": {"lora": {"use_preset": true, "modem_preset": "MEDIUM_FAST", "region": "EU_868",
			"hop_limit": 4, "tx_enabled": true}}}`,
		`FromRadio {"channel": {"role": "PRIMARY", "settings": {"psk": "AQ==", "module_settings": {"position_precision": 13}}}}`,
		`FromRadio {"channel": {"index": 1, "role": "SECONDARY", "settings": {"psk": "$KEY", "name": "Crew"}}}`,
		`FromRadio {"config": {"security": {"private_key": "$KEY"}}}`,
		`FromRadio {"node_info": {"num": 2, "is_favorite": true, "user": {"long_name": "Barn", "public_key": "$KEY"},
			"position": {"latitude_i": 400000000, "longitude_i": -700000000, "PDOP": 300, "precision_bits": 32}}}`,
		`FromRadio {"packet": {"from": 2, "to": 1, "id": 9, "channel": 2, "rx_snr": -7.5, "rx_rssi": -110, "via_mqtt": true,
			"pki_encrypted": true, "public_key": "$KEY",
			"decoded": {"portnum": "TEXT_MESSAGE_APP", "payload": "aGk=", "emoji": 1, "bitfield": 0}}}`,
		`FromRadio {"packet": {"from": 2, "to": 1, "hop_start": 3, "hop_limit": 1, "encrypted": "aGk="}}`,
		from2("ALERT_APP", []byte("fire")),
		from2("NODEINFO_APP", payloads[0]),
		from2("POSITION_APP", payloads[1]),
		from2("TELEMETRY_APP", payloads[2]),
		from2("TELEMETRY_APP", payloads[3]),
		from2("DETECTION_SENSOR_APP", []byte("Gate detected")),
		`FromRadio {"rebooted": true}`)

	withPuppet(t, func(t *testing.T, r *rig, p *puppet) {
		replay := func(bodies [][]byte) {
			for _, body := range bodies {
				if _, err := p.conn.Write(append([]byte{mark1, mark2, byte(len(body) >> 8), byte(len(body))}, body...)); err != nil {
					t.Fatal(err)
				}
			}
		}
		nonce := p.nonce()
		replay(frames[:8])
		p.say(complete(nonce))
		same(t, hal.Connected{
			Self: 1, Firmware: "2.7.26", Region: "EU_868", Preset: "medium_fast", HopLimit: 4,
			Channels: []hal.Channel{{Primary: true, Secrecy: hal.Public, Uncertainty: 2920}, {Index: 1, Name: "Crew", Secrecy: hal.Private}},
			Nodes: []hal.KnownNode{{
				NodeInfo: hal.NodeInfo{Node: 2, LongName: "Barn", Key: engineKey},
				Fix:      &hal.Fix{Lat: 40, Lon: -70, Uncertainty: 15, AgeUnknown: true},
			}},
		}, next[hal.Connected](r))
		same(t, true, r.contacts.get(2).favorite)

		// A key request must repeat our node's introduction exactly.
		request := r.link.Load().build(hal.Packet{Kind: hal.RequestKey, To: 2}).GetDecoded()
		same(t, &meshpb.Data{Portnum: meshpb.Port_NODEINFO, Payload: payloads[0], WantResponse: true}, request)

		replay(frames[8:])
		from := hal.Header{From: 2}
		same(t, []hal.Event{
			hal.Text{
				Header: hal.Header{From: 2, ID: 9, Channel: 2, SNR: -7.5, RSSI: -110, Hops: new(0), ViaMQTT: true},
				Body:   "hi", Direct: true, Tapback: true, Key: engineKey,
			},
			hal.Undecryptable{Header: hal.Header{From: 2, Hops: new(2)}},
			hal.Text{Header: from, Body: "fire", Direct: true},
			hal.NodeInfo{Node: 2, LongName: "Gateway", ShortName: "GW", Key: engineKey},
			hal.Position{Header: from, Fix: hal.Fix{Lat: 40.2835, Lon: -74.7285, Uncertainty: 6, Age: 10 * time.Minute, Manual: true}},
			hal.Battery{Header: from, Percent: 17},
			hal.Sensors{Header: from, Values: map[string]float64{"temperature": 21.3, "distance": 0}},
			hal.Detection{Header: from, Text: "Gate detected"},
			hal.Disconnected{Cause: "the radio restarted: if this repeats, check its power supply"},
		}, r.drain())
	})
}

func TestOracleAgreesOnEveryMetric(t *testing.T) {
	want := everyMetric()
	values, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	payload := official(t, fmt.Sprintf(`Telemetry {"environment_metrics": %s}`, values))[0]
	same[hal.Event](t, hal.Sensors{Values: want}, decodeTelemetry(hal.Header{}, payload))
}

func TestOracleAgreesOnAnswersAndErrorCodes(t *testing.T) {
	texts := []string{
		`FromRadio {"queueStatus": {"res": 32, "mesh_packet_id": 9}}`,
		`FromRadio {"packet": {"from": 2, "to": 1891962881, "decoded": {"portnum": "ROUTING_APP", "payload": "GAA=", "request_id": 9}}}`,
	}
	ours := []proto.Message{status(9, statusFull), routing(9, 2, meshpb.Routing_NONE)}
	for name, code := range meshpb.Routing_Error_value {
		texts = append(texts, fmt.Sprintf(`Routing {"error_reason": %q}`, name))
		ours = append(ours, &meshpb.Routing{ErrorReason: new(meshpb.Routing_Error(code))})
	}
	for i, wire := range official(t, texts...) {
		got := ours[i].ProtoReflect().New().Interface()
		if err := proto.Unmarshal(wire, got); err != nil {
			t.Fatal(err)
		}
		same(t, ours[i], got)
	}
}
