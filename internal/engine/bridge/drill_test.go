package bridge_test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker/brokertest"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/towntest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

const everyLink = consoletest.Policy + `
bridges { share = ["position", "words", "caller", "crews", "names", "transcripts"] }
bridge "mqtt" "mqtt" { url = %q }
bridge "sedap" "sedap" { url = %q }
bridge "cot" "cot" { url = "tcp://%s" }
bridge "cap" "cap" { url = %q }
bridge "webhook" "webhook" {
  url  = %q
  send = ["incidents", "responders", "nodes", "threats", "status"]
  secret { env = "HOOK_SECRET" }
}
`

// A tap keeps all that the other end of a link is sent.
type tap struct {
	mu   sync.Mutex
	sent strings.Builder
}

func (p *tap) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.sent.Write(data)
}

func (p *tap) serve(t *testing.T) (url string) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(p, r.Body) }))
	t.Cleanup(server.Close)
	return server.URL
}

func (p *tap) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.sent.String()
}

var base64Field = regexp.MustCompile(`;[A-Za-z0-9+/]{24,}=*`)

// decoded is text, with SEDAP's fields in the clear.
func (p *tap) decoded() string {
	return base64Field.ReplaceAllStringFunc(p.text(), func(field string) string {
		plain, _ := base64.StdEncoding.DecodeString(field[1:])
		return ";" + string(plain)
	})
}

func order(t *testing.T, rig *consoletest.Rig, o event.Order) {
	t.Helper()
	o.By = "desk"
	if _, err := rig.Gateway.Order(o); err != nil {
		t.Fatal(err)
	}
}

// rehearse starts a drill with two exercise calls, one of which is accepted.
func rehearse(t *testing.T, rig *consoletest.Rig) {
	t.Helper()
	order(t, rig, event.Order{Verb: event.OrderDrillStart})
	order(t, rig, event.Order{Verb: event.OrderDrillCall, Kind: "police", Words: "pretend gym", Place: &hal.Fix{Lat: 41.5, Lon: -75.5}})
	rig.Text(consoletest.Resident, "!drill ems pretend fall")
	rig.AwaitText(consoletest.Medic, "pretend fall")
	rig.Text(consoletest.Medic, "!ack 2")
	rig.AwaitText(consoletest.Resident, "accepted")
}

var ofTheExercise = regexp.MustCompile(`(?i)pretend|POLICE #|EMS #|#[12]\b|incident[/.][12]\b|-75\.5|"open_incidents":[2-9]`)

func TestAnExerciseLeavesByNoLinkAndARealCallDuringItLeavesByAll(t *testing.T) {
	t.Setenv("HOOK_SECRET", "a secret of enough length")
	mosquitto, listener := brokertest.Start(t), towntest.Listen(t)
	subscriber := mosquitto.Subscribe(t, "#")
	var sedap, cot, capXML, webhook tap
	source := fmt.Sprintf(everyLink, mosquitto.URL(), sedap.serve(t), listener.Addr(), capXML.serve(t), webhook.serve(t))
	rig := consoletest.Start(t, consoletest.Options{Policy: source})
	socket := towntest.Accept(t, listener)
	go func() { _, _ = io.Copy(&cot, socket) }()
	published := func() (all string) {
		for _, m := range subscriber.Messages() {
			all += string(m.Payload)
		}
		return all
	}
	links := map[string]func() string{"mqtt": published, "sedap": sedap.decoded, "cot": cot.text, "cap": capXML.text, "webhook": webhook.text}

	rehearse(t, rig)
	rig.Text(consoletest.Resident, "!fire true barn")
	for name, sent := range links {
		rig.Await("the real call by "+name, func() bool { return strings.Contains(sent(), "true barn") })
	}
	order(t, rig, event.Order{Verb: event.OrderDrillEnd})
	order(t, rig, event.Order{Verb: event.OrderClose, Incident: 3})
	for name, sent := range links {
		rig.Await("its closing by "+name, func() bool { return strings.Contains(sent(), "closed") || strings.Contains(sent(), "b-a-o-can") })
		if leak := ofTheExercise.FindString(sent()); leak != "" {
			t.Errorf("%q left by %s:\n%s", leak, name, sent())
		}
	}
}
