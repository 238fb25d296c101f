package sims_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/sims"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const route = "/api/lora/incident"

// barn is of high priority, with raw sound if any, at 40.2607872, -74.6999232 and 30 m.
var barn = []byte("\x01\x14\x00\x4f\xff\x17\x40\xb2\x79\xd3\x1e\x00MO\x01\x02\x03\xab\x0cbarn on fire")

func withMedia(photo, sound []byte) []byte {
	le := binary.LittleEndian
	return slices.Concat(barn, le.AppendUint16(nil, uint16(len(photo))), photo, le.AppendUint32(nil, uint32(len(sound))), sound)
}

func start(t *testing.T) *consoletest.Rig {
	return consoletest.Start(t, consoletest.Options{Routes: func(rig *consoletest.Rig) []api.Route { return sims.Routes(rig.Gateway) }})
}

func post(t *testing.T, rig *consoletest.Rig, body []byte) (receipt sims.Receipt) {
	if status := rig.Call(access.Responder, "POST", route, body, &receipt); status != http.StatusOK {
		t.Errorf("status %d", status)
	}
	return receipt
}

func incidents(rig *consoletest.Rig) (all []report.Incident) {
	rig.Gateway.View(func(v report.View) {
		for inc := range v.State.Incidents() {
			all = append(all, v.Incident(inc))
		}
	})
	return all
}

func broadcast(rig *consoletest.Rig, from hal.NodeID, payload []byte) hal.Data {
	packet := hal.Data{Header: rig.Radio.Header(from), Port: hal.PortSIMS, Payload: payload}
	rig.Radio.Report(packet)
	return packet
}

func TestAPostPagesAndIsAnsweredUnderSIMSsNames(t *testing.T) {
	rig := start(t)
	var answer []byte
	rig.Call(access.Responder, "POST", route, barn, &answer)
	for _, want := range []string{
		`"id":"1"`, `"incidentId":"INC-1"`, `"description":"barn on fire"`, `"priority":"high"`, `"status":"open"`, `"createdAt":"2`,
		`"latitude":40.2607872`, `"longitude":-74.6999232`, `"altitude":30`, `"device_id":"xiao-esp32s3-4D4F010203AB"`,
	} {
		if !bytes.Contains(answer, []byte(want)) {
			t.Errorf("no %s in %s", want, answer)
		}
	}
	if page := rig.AwaitText(consoletest.Engine, "barn on fire"); !strings.Contains(page, "40.2607") {
		t.Errorf("the page has no position: %s", page)
	}
	rig.Text(consoletest.Engine, "!ack")
	rig.Await("the status to follow", func() bool { return post(t, rig, barn).Status == "in_progress" })
}

func TestOnePacketAndManyPhonesAreOneCall(t *testing.T) {
	rig := start(t)
	broadcast(rig, 0x12, []byte("some other program's packet on port 256"))
	packet := broadcast(rig, consoletest.Resident, barn)
	rig.Radio.Report(packet)
	var phones sync.WaitGroup
	for range 5 {
		phones.Go(func() {
			if receipt := post(t, rig, barn); receipt.ID != "1" {
				t.Errorf("%+v", receipt)
			}
		})
	}
	phones.Wait()
	rig.AwaitText(consoletest.Resident, "#1")
	if all := incidents(rig); len(all) != 1 || all[0].Caller != consoletest.Resident || len(all[0].Pages) != 1 {
		t.Errorf("%+v", all)
	}
}

func TestThePhotoAndSoundAreAttachedOnce(t *testing.T) {
	rig := start(t)
	var photo bytes.Buffer
	if err := jpeg.Encode(&photo, image.NewGray(image.Rect(0, 0, 64, 48)), nil); err != nil {
		t.Fatal(err)
	}
	body := withMedia(photo.Bytes(), make([]byte, 320_000))
	for range 2 {
		if receipt := post(t, rig, body); receipt.Metadata.Warnings != nil {
			t.Error(receipt.Metadata.Warnings)
		}
	}
	var kinds []string
	for _, item := range incidents(rig)[0].Media {
		kinds = append(kinds, string(item.Kind)+" "+item.State)
	}
	if slices.Sort(kinds); !slices.Equal(kinds, []string{"clip whole", "photo whole"}) {
		t.Error(kinds)
	}
}

func TestAnImageThatIsNoneDoesNotCostTheCall(t *testing.T) {
	rig := start(t)
	receipt := post(t, rig, withMedia([]byte("<script>"), nil))
	if warnings := receipt.Metadata.Warnings; len(warnings) != 1 || !strings.HasPrefix(warnings[0], "the image was not kept") {
		t.Errorf("%+v", receipt)
	}
	rig.AwaitText(consoletest.Engine, "barn on fire")
}

func TestWhatIsRefusedPagesNobody(t *testing.T) {
	rig := start(t)
	for _, c := range []struct {
		role   access.Role
		body   []byte
		status int
		says   string
	}{
		{"", barn, http.StatusUnauthorized, "tocsin token create"},
		{access.Viewer, barn, http.StatusForbidden, "viewer role"},
		{access.Responder, []byte{}, http.StatusBadRequest, `"detail":"the body is no SIMS binary incident: it has 0 bytes`},
		{access.Responder, barn[:25], http.StatusBadRequest, "description should have 12 bytes"},
	} {
		var answer []byte
		if status := rig.Call(c.role, "POST", route, c.body, &answer); status != c.status || !bytes.Contains(answer, []byte(c.says)) {
			t.Errorf("%d %s, want %d %s", status, answer, c.status, c.says)
		}
	}
	if all := incidents(rig); all != nil {
		t.Errorf("%+v", all)
	}
}

func TestALockedOutDeviceIsToldThatNobodyWasPaged(t *testing.T) {
	rig := start(t)
	post(t, rig, barn)
	rig.AwaitText(consoletest.Engine, "barn on fire")
	rig.Text(consoletest.Engine, "!spam 1")
	rig.AwaitText(consoletest.Engine, "locked out")
	var answer []byte
	status := rig.Call(access.Responder, "POST", route, bytes.Replace(barn, []byte("barn"), []byte("shed"), 1), &answer)
	if status != http.StatusForbidden || !bytes.Contains(answer, []byte("NOBODY was paged")) || incidents(rig) != nil {
		t.Errorf("%d %s", status, answer)
	}
}
