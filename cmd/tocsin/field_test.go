package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
)

const (
	scoutNode hal.NodeID = 0x5c0071a1

	// quickSlots are the shortest that the fastest preset allows.
	quickSlots = `
tdma {
  slots = 20
  slot  = "100ms"
}
`
)

// newScout returns a gateway that is not running yet, and a device's folder with a
// node within its reach. A station's ways of running commands serve for both.
func newScout(t *testing.T) (gateway, scout *station) {
	gateway = newStation(t).unpaced()
	gateway.writePolicy(townPolicy + quickSlots)
	scout = &station{t: t, dir: t.TempDir(), node: fakenode.NewAs(scoutNode)}
	t.Cleanup(scout.node.Close)
	var err error
	scout.address, err = scout.node.ListenTCP()
	scout.must(err)

	fastest := &meshpb.LoRaConfig{
		UsePreset: true, ModemPreset: meshpb.LoRaConfig_SHORT_TURBO, Region: meshpb.LoRaConfig_US, HopLimit: 3, TxEnabled: true,
	}
	gateway.node.SetLoRa(fastest)
	scout.node.SetLoRa(fastest)
	fakenode.Link(gateway.node, scout.node)
	return gateway, scout
}

func enrolScout(gateway, scout *station) {
	key := query[gatewayKey](gateway, "device", "key").Key
	made := query[enrolment](scout, "field", "enrol", "--gateway", key.String(), "--radio", scout.address)
	enrolled := query[report.Device](gateway, "device", "enrol", "--node", made.Node.String(), "--key", made.Key.String(), "--name", "Scout 1")
	if enrolled.Node != scoutNode || enrolled.Name != "Scout 1" {
		gateway.must(fmt.Errorf("enrolled %+v", enrolled))
	}
}

// begin starts a command on the folder, and does not wait for it.
func (s *station) begin(args ...string) (*exec.Cmd, *bytes.Buffer) {
	cmd, out := exec.Command(program, append(args, "--dir", s.dir)...), new(bytes.Buffer)
	cmd.Stdout, cmd.Stderr = out, &s.log
	s.must(cmd.Start())
	s.t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	return cmd, out
}

// photoFile is the shared photo if it is there, and else a picture that fills the budget too.
func photoFile(t *testing.T) string {
	if shared, _ := filepath.Abs("../../../shared/data/photos/landscape_exif6.jpg"); isPresent(shared) {
		return shared
	}
	return drawnPhoto(t)
}

func drawnPhoto(t *testing.T) string {
	picture, random := image.NewGray(image.Rect(0, 0, 480, 360)), rand.New(rand.NewPCG(1, 2))
	for i := range 480 * 360 {
		picture.SetGray(i%480, i/480, color.Gray{uint8(i%480/3 + random.IntN(64))})
	}
	var encoded bytes.Buffer
	file := filepath.Join(t.TempDir(), "scene.png")
	if png.Encode(&encoded, picture) != nil || os.WriteFile(file, encoded.Bytes(), 0o644) != nil {
		t.Fatal("cannot write", file)
	}
	return file
}

// voiceFile is over 10 s of speech, or "" without the programs to make and compress it.
func voiceFile(t *testing.T, encoder string) string {
	const words = "The barn behind twelve Birch Lane is fully on fire. Two horses are still inside. " +
		"The wind is from the west and the house is about twenty metres downwind. Come in by the north gate."
	file := filepath.Join(t.TempDir(), "clip.wav")
	if _, err := exec.LookPath(encoder); err != nil || exec.Command("espeak-ng", "-w", file, words).Run() != nil {
		t.Logf("without espeak-ng and %s, the report has no voice", encoder)
		return ""
	}
	return file
}

func TestAWholeReportCrossesFromADeviceToAGateway(t *testing.T) {
	t.Parallel()
	t.Run("codec2", func(t *testing.T) { sendWholeReport(t, "codec2", voiceFile(t, "c2enc")) })
	t.Run("opus", func(t *testing.T) {
		clip := voiceFile(t, "opusenc")
		if clip == "" {
			t.Skip("it would be the same report")
		}
		sendWholeReport(t, "opus", clip)
	})
}

func sendWholeReport(t *testing.T, codec, clip string) {
	t.Parallel()
	gateway, scout := newScout(t)
	enrolScout(gateway, scout)
	gateway.start()
	args := []string{
		"field", "report", "--json", "--until-accepted", "--kind", "fire", "--text", "Barn on fire, horses inside",
		"--at", "40.2835,-74.7285", "--accuracy", "10m", "--photo", photoFile(t),
	}
	kinds := []string{"photo", "preview"}
	if clip != "" {
		args, kinds = append(args, "--voice", clip, "--codec", codec), []string{"clip", "photo", "preview"}
		if kept := query[packedVoice](scout, "field", "pack", "--voice", clip, "--out", clip+".c2").KeptSeconds; kept < 10 {
			t.Fatalf("the clip has only %.1f s", kept)
		}
	}
	reporter, out := scout.begin(args...)

	gateway.expect(engineNode, "horses inside")
	gateway.node.Direct(engineNode, "!ack")
	scout.must(reporter.Wait())
	var item device.Item
	scout.must(json.Unmarshal(out.Bytes(), &item))
	if item.Stage != device.Accepted || item.Responder != "Engine 22" || item.Incident != 1 {
		t.Errorf("the device says %+v", item)
	}

	incidents := query[[]report.Incident](gateway, "incidents")
	if len(incidents) != 1 || incidents[0].CallerName != "Scout 1" || incidents[0].Position.Lat != 40.2835 {
		t.Fatalf("the gateway has %+v", incidents)
	}
	var whole []string
	for _, m := range incidents[0].Media {
		sent := func(p device.Progress) bool { return p.Kind == string(m.Kind) && p.Size == m.Bytes }
		if m.State == "whole" && slices.ContainsFunc(item.Media, sent) {
			whole = append(whole, string(m.Kind))
		}
	}
	if slices.Sort(whole); !slices.Equal(whole, kinds) {
		t.Errorf("the gateway has %+v of %+v", incidents[0].Media, item.Media)
	}

	up, down := trafficOf(scout.node), trafficOf(gateway.node)
	t.Logf("media %+v; from the device %+v; from the gateway %+v", item.Media, up, down)
	if up.frames >= 20_000 || up.payload != item.Bytes {
		t.Errorf("the report took %+v, and the device says %d bytes", up, item.Bytes)
	}
	if faults := append(gateway.node.Violations(), scout.node.Violations()...); len(faults) > 0 {
		t.Error(faults)
	}
}

// traffic counts bytes without Meshtastic's headers, and with them.
type traffic struct{ packets, payload, frames int }

func trafficOf(node *fakenode.Node) (total traffic) {
	for _, data := range node.Datas() {
		total.packets++
		total.payload += len(data.Payload)
		total.frames += lora.DataFrame(len(data.Payload), false)
	}
	return total
}

func TestAnOutboxOutlastsItsProcessAndARevokedDeviceIsRefused(t *testing.T) {
	t.Parallel()
	gateway, scout := newScout(t)
	enrolScout(gateway, scout)

	// The gateway is not there yet, and the photo does not exist.
	gateway.node.SetDeaf(true)
	out, code := scout.command("field", "report", "--kind", "ems", "--text", "Hiker with a broken leg", "--photo", "missing.jpg", "--wait", "0")
	if code != exitFailed || !strings.Contains(out, "queued, not sent yet") || !strings.Contains(scout.log.String(), "missing.jpg") {
		t.Fatalf("exit %d: %s\n%s", code, out, scout.log.String())
	}
	scout.must(filepath.WalkDir(scout.dir, func(path string, _ fs.DirEntry, err error) error {
		if content, _ := os.ReadFile(path); bytes.Contains(content, []byte("Hiker")) {
			t.Errorf("%s can be read", path)
		}
		return err
	}))

	gateway.start()
	gateway.node.SetDeaf(false)
	resident, _ := scout.begin("field", "run", "--at", "40.2901,-74.7312")
	gateway.expect(medicNode, "broken leg")
	scout.await("the device to run", func() bool { return query[kit.Status](scout, "field", "status").Running })
	if sos := query[device.Item](scout, "field", "beacon", "--status", "sos", "--battery", "40"); sos.Stage != device.Acknowledged {
		t.Errorf("the SOS is %+v", sos)
	}
	listed := query[[]report.Device](gateway, "device", "list")[0]
	if listed.Status != "sos" || *listed.Battery != 40 || listed.Position.Lon != -74.7312 {
		t.Errorf("the gateway lists %+v", listed)
	}
	if route := query[device.Item](scout, "field", "route").Route; route == nil || route.Hops == nil || *route.Hops != 0 {
		t.Errorf("the route is %+v", route)
	}
	if stream := query[device.Item](scout, "field", "reserve"); stream.Stage != device.Acknowledged {
		t.Errorf("the stream is %+v", stream)
	}
	scout.must(resident.Process.Signal(syscall.SIGTERM))
	scout.must(resident.Wait())

	if !query[report.Device](gateway, "device", "revoke", "--node", scoutNode.String(), "--reason", "stolen").Revoked {
		t.Fatal("it is not revoked")
	}
	hoax, said := scout.begin("field", "report", "--kind", "police", "--text", "A hoax")
	gateway.await("the refusal", func() bool {
		log, _ := gateway.command("audit", "export")
		return strings.Contains(log, `"reason":"revoked"`)
	})
	scout.must(hoax.Process.Signal(syscall.SIGINT))
	_ = hoax.Wait()
	if hoax.ProcessState.ExitCode() != exitFailed || strings.Contains(said.String(), "acknowledged by") {
		t.Errorf("exit %d: %s", hoax.ProcessState.ExitCode(), said)
	}
	if log, _ := gateway.command("audit", "export"); strings.Contains(log, "A hoax") {
		t.Error("the gateway read a revoked device's report")
	}

	scout.dir = t.TempDir()
	enrolScout(gateway, scout)
	if again := query[device.Item](scout, "field", "report", "--text", "Found again"); again.Stage != device.Acknowledged {
		t.Errorf("under a new key, its report is %+v", again)
	}
}

func TestTheFieldGuideWorksAsWritten(t *testing.T) {
	t.Parallel()
	gateway, scout := newScout(t)
	gateway.start()
	scout.must(os.Symlink(gateway.dir, filepath.Join(scout.dir, "gateway")))
	scout.must(os.Symlink(drawnPhoto(t), filepath.Join(scout.dir, "barn.jpg")))
	follow(t, "field.md", scout.dir, "RADIO="+scout.address)
}
