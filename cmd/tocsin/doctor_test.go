package main

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/tocsin-mesh/tocsin/internal/doctor"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/fakenode"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic/meshpb"
	"github.com/tocsin-mesh/tocsin/internal/setup"
)

// ills spells the doctor's faults and warnings, and gives its exit status. The
// clock and the disk are this machine's, so they are left out.
func (s *station) ills() (string, int) {
	out, status := s.command("doctor", "--json", "--radio", s.address)
	var found doctor.Report
	s.must(json.Unmarshal([]byte(out), &found))
	var ills []string
	for _, f := range found.Findings {
		if f.Status != doctor.OK && f.Check != doctor.Clock && f.Check != doctor.Disk {
			ills = append(ills, fmt.Sprint(f.Check, ":", f.Status))
		}
	}
	return strings.Join(ills, " "), status
}

func (s *station) expectIlls(want string, wantStatus int) {
	s.t.Helper()
	if got, status := s.ills(); got != want || status != wantStatus {
		out, _ := s.command("doctor", "--radio", s.address)
		s.t.Errorf("got %q and status %d, want %q and %d\n%s", got, status, want, wantStatus, out)
	}
}

func TestFromInitToAHealthyGatewayWhoseRadioTheDoctorLeavesAlone(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.must(os.RemoveAll(filepath.Join(s.dir, "policies")))
	written := query[newPolicy](s, "init", "--radio", s.address, "--responder", "e22=Fire", "--responder", "!22334455=ems,police")
	if r := written.Responders; len(r) != 2 || r[0].Node != engineNode || r[0].Key != fakenode.KeyOf(engineNode) || r[1].Name != "M7" {
		t.Fatalf("%+v", written)
	}
	if out, status := s.command("policy", "check"); status != 0 || !strings.Contains(out, "0 warnings") {
		t.Fatal(out)
	}

	s.start()
	s.node.Direct(engineNode, "!ping")
	s.node.Direct(medicNode, "!ping")
	s.expect(medicNode, "PONG")
	handshakes := s.node.Stats().Handshakes
	s.expectIlls("", 0)
	if nodes := query[[]setup.Node](s, "init", "--list", "--radio", s.address); len(nodes) != 3 || nodes[0].Name != "12 Birch Lane" {
		t.Errorf("%+v", nodes)
	}
	if s.node.Stats().Handshakes != handshakes {
		t.Error("the radio was taken from the gateway")
	}

	log, _ := s.command("audit", "export")
	told, _ := s.command("doctor", "--json", "--radio", s.address)
	told += log + s.log.String() + fmt.Sprint(s.status())
	if secret := fakenode.Secret[:15]; !strings.Contains(log, `"secrecy":"private"`) ||
		strings.Contains(told, secret) || strings.Contains(told, base64.StdEncoding.EncodeToString([]byte(secret))) {
		t.Errorf("the channel is not in the log, or its key is:\n%s", told)
	}

	s.writePolicy(`town "Elsewhere" { timezone = "UTC" }`)
	s.expectIlls("policy:warning", 0)
	s.writePolicy(`town "Elsewhere" {`)
	s.node.SetChannels(fakenode.StockChannel)
	s.node.SetLoRa(&meshpb.LoRaConfig{UsePreset: true})
	s.node.Drop()
	s.await("the new settings", func() bool { return s.status().Radios[0].Mute })
	s.expectIlls("policy:fault region:fault channel:warning positions:warning", 1)
	s.stop()
	s.expectIlls("gateway:warning policy:fault region:fault channel:warning positions:warning alarms:not_checked", 1)
}

func TestTheDoctorPassesOnWhyARunningGatewayHasNoRadio(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.address = "serial://" + filepath.Join(t.TempDir(), "ttyUSB0")
	s.launch()
	s.await("the finding", func() bool {
		out, status := s.command("doctor", "--radio", s.address)
		return status == 1 && strings.Contains(out, "Testville is running") && strings.Contains(out, "To mend: Plug the radio in")
	})
}

func TestRespondersArePickedAtATerminal(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.must(os.RemoveAll(filepath.Join(s.dir, "policies")))
	s.node.SetPeer(fakenode.Peer{ID: medicNode, Name: `M7 ${x} "}`})
	s.node.Direct(resident, "!fire barn")
	picking := exec.CommandContext(s.context(), program, "init", "--dir", s.dir, "--radio", s.address)
	terminal, err := pty.Start(picking)
	s.must(err)
	defer terminal.Close()
	_, err = io.WriteString(terminal, "9 fire\n2\n2 fire\n3 ems, police\n\n")
	s.must(err)
	var screen bytes.Buffer
	_, _ = io.Copy(&screen, terminal) // which ends in an error when the program does
	s.must(picking.Wait())

	source, err := os.ReadFile(filepath.Join(s.dir, "policies", setup.RespondersFile))
	s.must(err)
	told := screen.String() + string(source)
	wants := []string{`"!fire barn"`, "a number from 1 to 3", "give a role", `responder "e22"`, `"M7 $${x} '}"`, `["ems", "police"]`, fakenode.KeyOf(medicNode).String()}
	if i := slices.IndexFunc(wants, func(want string) bool { return !strings.Contains(told, want) }); i >= 0 {
		t.Errorf("no %s in:\n%s", wants[i], told)
	}
}

func TestCallsThatInitAndTheDoctorTookFromTheRadioPageAtTheNextRun(t *testing.T) {
	t.Parallel()
	s := newStation(t).unpaced()
	s.node.Direct(resident, "!fire barn")
	s.command("init", "--list", "--radio", s.address)
	s.node.Direct(resident, "!ems fell")
	if out, _ := s.command("doctor", "--radio", s.address); !strings.Contains(out, "which will act on it") {
		t.Error(out)
	}
	s.start()
	s.expect(engineNode, "barn")
	s.expect(medicNode, "fell")
	s.stop()
	if out, status := s.command("audit", "verify", "--replay"); status != 0 {
		t.Error(out)
	}
}

func TestTheDoctorTriesTheLastRunsRadioAfterAChangeToTheStoppedGateway(t *testing.T) {
	t.Parallel()
	s := newStation(t)
	s.start()
	s.stop()
	s.writePolicy(townPolicy + "dispatch { max_open = 20 }\n")
	if out, status := s.command("policy", "apply", "--reason", "fewer"); status != 0 {
		t.Fatal(out)
	}
	if out, _ := s.command("doctor"); !strings.Contains(out, "answers, with firmware") {
		t.Error(out)
	}
}

func TestInitsNextStepsCanBePastedIntoAShell(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "my town")
	out, err := exec.CommandContext(t.Context(), program, "init", "--dir", dir).Output()
	if want := "tocsin run --dir '" + dir + "'"; err != nil || !strings.Contains(string(out), want) {
		t.Errorf("no %q in %s: %v", want, out, err)
	}
}
