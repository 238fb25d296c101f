package kit

import (
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/sdk/field"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

var deviceKey = field.PrivateKey{1, 2, 3}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// enrolled is a device's folder, its radio, and the gateway's end of the protocol.
func enrolled(t *testing.T) (Folder, *fakenode.Node, *field.Gateway) {
	node := fakenode.New()
	t.Cleanup(node.Close)
	folder, gateway := Folder(t.TempDir()), must(field.NewGateway(ed25519.NewKeyFromSeed(make([]byte, 32)), rand.Reader))
	if err := folder.SetSettings(Settings{Key: deviceKey, Gateway: gateway.Key(), Node: fakenode.ID, Radio: must(node.ListenTCP())}); err != nil {
		t.Fatal(err)
	}
	return folder, node, gateway
}

func TestACommandTakesOverFromTheOneThatEnds(t *testing.T) {
	folder, node, _ := enrolled(t)
	first, second := Open(folder, Options{Silent: true}), Open(folder, Options{})
	defer second.Close()
	must(first.Do(t.Context(), Request{}))
	report := Request{Report: &device.Report{Text: "barn"}}
	id := must(second.Do(t.Context(), report)).ID
	if !first.Hosting() || second.Hosting() {
		t.Fatal("the second did not go through the first")
	}

	first.Close()
	again := must(second.Do(t.Context(), report)) // as if the reply had been lost
	if !second.Hosting() || again.ID != id || len(again.Status.Outbox) != 1 {
		t.Errorf("after taking over: %+v", again)
	}
	must(node.NextData(t.Context()))
}

func TestAWokenSensorIsRunAndItsReadingSent(t *testing.T) {
	folder, node, gateway := enrolled(t)
	program := filepath.Join(t.TempDir(), "gauge")
	if err := os.WriteFile(program, []byte("#!/bin/sh\necho distance=412\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	session := Open(folder, Options{Sensors: map[string]Sensor{"gauge": Sensor(program)}})
	defer session.Close()
	must(session.Do(t.Context(), Request{}))

	wake := must(field.NewMessage(fieldpb.Type_COMMAND, fieldpb.Priority_MEDIUM, &fieldpb.Command{Id: 1, Action: fieldpb.Command_WAKE_SENSOR, Sensor: "gauge"}))
	wake.Destination = uint32(fakenode.ID)
	node.Data(7, hal.PortField, must(gateway.Seal(deviceKey.Public(), field.Stamp{Epoch: 1, Sequence: 1}, wake)))
	var m field.Message
	for m.Type != fieldpb.Type_HEARTBEAT {
		m = must(gateway.Open(deviceKey.Public(), must(field.Parse(must(node.NextData(t.Context())).Payload))))
	}
	got, want := new(fieldpb.Heartbeat), &fieldpb.Heartbeat{Readings: []*fieldpb.Reading{{Metric: "distance", Value: 412}}}
	if err := proto.Unmarshal(m.Payload, got); err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSettingsArePrivateAndTheirFaultsNamed(t *testing.T) {
	folder, _, _ := enrolled(t)
	if mode := must(os.Stat(folder.settingsFile())).Mode(); mode != 0o600 {
		t.Errorf("the key's file has mode %v", mode)
	}
	if _, err := Folder(t.TempDir()).Settings(); !errors.Is(err, ErrNoDevice) {
		t.Errorf("an empty folder gives %v", err)
	}
	if err := os.WriteFile(folder.settingsFile(), []byte("{}"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := folder.Settings(); err == nil || !strings.Contains(err.Error(), "lacks the private key") {
		t.Errorf("empty settings give %v", err)
	}
}

func FuzzParseReadings(f *testing.F) {
	f.Add("temperature=21.5 lux=NaN")
	f.Fuzz(func(t *testing.T, text string) {
		readings, err := ParseReadings(strings.Fields(text))
		if err == nil && len(readings) > len(hal.Metrics) {
			t.Errorf("%q gives %v", text, readings)
		}
	})
}
