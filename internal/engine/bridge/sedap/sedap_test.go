package sedap_test

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/towntest"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

var farm = &hal.Fix{Lat: 40.29, Lon: -74.73, Uncertainty: 10}

// gist is a line without its header and ids.
func gist(line string) string {
	switch f := strings.Split(line, ";"); f[0] {
	case "CONTACT":
		return "CONTACT " + strings.Join(f[8:11], " ")
	case "TEXT":
		text, _ := base64.StdEncoding.DecodeString(f[10])
		return fmt.Sprintf("TEXT %s %s", f[8], text)
	default:
		return f[0]
	}
}

// expect reads lines until it has seen the wanted ones, in order.
func expect(t *testing.T, lines *bufio.Scanner, wanted ...string) {
	t.Helper()
	var seen []string
	for len(wanted) > 0 && lines.Scan() {
		if seen = append(seen, gist(lines.Text())); seen[len(seen)-1] == wanted[0] {
			wanted = wanted[1:]
		}
	}
	if len(wanted) > 0 {
		t.Fatalf("no %q in %q", wanted[0], seen)
	}
}

func TestWhatAPeerNeverReadIsSentAgain(t *testing.T) {
	server := towntest.Listen(t)
	town := towntest.Start(t, fmt.Sprintf(`bridge "sedap" "c2" { url = "tcp://%s" }`, server.Addr()))
	deaf := towntest.Accept(t, server)
	town.Call("fire", "Kitchen fire", farm)
	town.Close(town.Call("ems", "Fall", farm))
	town.AwaitLink(towntest.Drained)
	_ = deaf.Close()

	expect(t, bufio.NewScanner(towntest.Accept(t, server)),
		"CONTACT TRUE 40.29 -74.73", `TEXT 3 EMS #2, Testville, closed: "Fall"`,
		"CONTACT FALSE 40.29 -74.73", `TEXT 1 FIRE #1, Testville, waiting: "Kitchen fire"`, "HEARTBEAT")
}

func TestAnIncidentWithNoPositionIsPostedAsATextUntilThePeerSaysSuccess(t *testing.T) {
	var tries atomic.Int32
	taken := make(chan []string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body struct{ Messages []struct{ Message string } }
		if r.Method != http.MethodPost || r.URL.Path != "/SEDAPEXPRESS" || json.NewDecoder(r.Body).Decode(&body) != nil {
			t.Errorf("%s %s", r.Method, r.URL)
		}
		ok := tries.Add(1) > 2
		fmt.Fprintf(w, `{"success":"%t"}`, ok)
		if ok {
			var lines []string
			for _, m := range body.Messages {
				lines = append(lines, gist(m.Message))
			}
			taken <- lines
		}
	}))
	t.Cleanup(server.Close)
	town := towntest.Start(t, fmt.Sprintf("bridge \"sedap\" \"c2\" {\n url = %q\n version = \"1.5.5\"\n send = [\"incidents\"]\n}", server.URL))
	town.Call("fire", "Smoke; lots", nil)
	town.AwaitLink(towntest.Drained)
	if got := <-taken; len(got) != 1 || got[0] != `TEXT 01 FIRE #1, Testville, waiting, no position: "Smoke; lots"` {
		t.Errorf("got %q", got)
	}
}
