package cot_test

import (
	"crypto/tls"
	"encoding/xml"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/pkitest"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/towntest"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var farm = &hal.Fix{Lat: 40.29, Lon: -74.73}

type event struct {
	UID     string    `xml:"uid,attr"`
	Type    string    `xml:"type,attr"`
	Time    time.Time `xml:"time,attr"`
	Stale   time.Time `xml:"stale,attr"`
	Remarks string    `xml:"detail>remarks"`
}

// next skips to an event of a type.
func next(t *testing.T, events *xml.Decoder, eventType string) (e event) {
	t.Helper()
	for e.Type != eventType {
		if err := events.Decode(&e); err != nil {
			t.Fatalf("waiting for %s: %v", eventType, err)
		}
	}
	return e
}

func TestATAKServerGetsAnAlertAndItsCancelAgainAfterABreak(t *testing.T) {
	pki := pkitest.New(t)
	server := tls.NewListener(towntest.Listen(t), pki.ServerConfig())
	town := towntest.Start(t, fmt.Sprintf("bridge \"cot\" \"tak\" {\n url = \"tls://%s\"\n ca_file = %q\n cert_file = %q\n key_file = %q\n}",
		server.Addr(), pki.CA.CertFile, pki.Client.CertFile, pki.Client.KeyFile))
	conn := towntest.Accept(t, server)
	events := xml.NewDecoder(conn)
	incident := town.Call("fire", towntest.Awkward, farm)
	alert := next(t, events, "b-a-o-tbl")
	if !strings.Contains(alert.Remarks, "</remarks> José 火事 حريق") {
		t.Errorf("the remarks are %q", alert.Remarks)
	}
	town.Close(incident)
	town.AwaitLink(towntest.Drained)
	_ = conn.Close() // with the cancel unread

	if cancel := next(t, xml.NewDecoder(towntest.Accept(t, server)), "b-a-o-can"); cancel.UID != alert.UID {
		t.Errorf("%s was cancelled, and not %s", cancel.UID, alert.UID)
	}
}

func TestAServerThatWantsACertificateIsNamedAsTheCause(t *testing.T) {
	pki := pkitest.New(t)
	server := tls.NewListener(towntest.Listen(t), pki.ServerConfig())
	go func() {
		for conn, err := server.Accept(); err == nil; conn, err = server.Accept() {
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
		}
	}()
	town := towntest.Start(t, fmt.Sprintf("bridge \"cot\" \"tak\" {\n url = \"tls://%s\"\n ca_file = %q\n}", server.Addr(), pki.CA.CertFile))
	town.Call("fire", "Barn", farm)
	town.AwaitLink(func(link report.Bridge) bool {
		return strings.Contains(link.Detail, "certificate required") && link.Waiting > 0
	})
}

func TestAnOpenAlertIsRepeatedInADatagramOfItsOwn(t *testing.T) {
	device, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	_ = device.SetDeadline(time.Now().Add(towntest.Patience))
	town := towntest.Start(t, fmt.Sprintf("bridge \"cot\" \"atak\" {\n url = \"udp://%s\"\n stale_after = \"3s\"\n}", device.LocalAddr()))
	town.Call("ems", strings.Repeat("long ", 200), nil)

	var got [3]event
	for i := range got {
		frame := make([]byte, 1472)
		n, _, err := device.ReadFrom(frame)
		if err != nil || xml.Unmarshal(frame[:n], &got[i]) != nil {
			t.Fatalf("%v: %s", err, frame[:n])
		}
	}
	first, last := got[0], got[2]
	if last.UID != first.UID || !last.Stale.After(first.Stale) || last.Stale.Sub(last.Time) != 3*time.Second || !strings.Contains(last.Remarks, "no position") {
		t.Errorf("first %+v, and then %+v", first, last)
	}
}
