package webhook_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/metrics"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

const key = "sixteen bytes or more"

func start(t *testing.T, secret string, handle http.HandlerFunc) *consoletest.Rig {
	server := httptest.NewTLSServer(handle)
	t.Cleanup(server.Close)
	return consoletest.Start(t, consoletest.Options{
		Policy: consoletest.Policy + fmt.Sprintf(`bridge "webhook" "county" {
			url           = "%s/private-path"
			ca_file       = "policies/ca.pem"
			retry_after   = "10ms"
			retry_at_most = "20ms"
			secret { file = "policies/secret" }
		}`, server.URL),
		Files:  map[string]string{"secret": secret, "ca.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))},
		Routes: func(rig *consoletest.Rig) []api.Route { return metrics.Routes(rig.Gateway) },
	})
}

func link(rig *consoletest.Rig) report.Bridge { return rig.Gateway.Health().Bridges[0] }

// verified does what the manual tells a receiver to.
func verified(r *http.Request) (n feed.Notice, ok bool) {
	body, _ := io.ReadAll(r.Body)
	id, timestamp := r.Header.Get("webhook-id"), r.Header.Get("webhook-timestamp")
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write([]byte(id + "." + timestamp + "." + string(body)))
	seconds, _ := strconv.ParseInt(timestamp, 10, 64)
	return n, json.Unmarshal(body, &n) == nil && n.ID == id && time.Since(time.Unix(seconds, 0)).Abs() < 5*time.Minute &&
		r.Header.Get("webhook-signature") == "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func TestEachTryIsSignedAndHasTheSameId(t *testing.T) {
	for _, secret := range []string{"\ufeff" + key + "\r\n", "whsec_" + base64.StdEncoding.EncodeToString([]byte(key))} {
		tries := make(chan feed.Notice, 100)
		rig := start(t, secret, func(w http.ResponseWriter, r *http.Request) {
			n, ok := verified(r)
			if !ok {
				t.Errorf("this does not verify: %v", r.Header)
			}
			if tries <- n; len(tries) == 1 {
				w.WriteHeader(http.StatusServiceUnavailable)
			}
		})
		rig.Text(consoletest.Resident, `!fire barn; "</b>`)
		rig.Await("delivery", func() bool { return link(rig).Delivered == 1 })
		if first, second := <-tries, <-tries; first.ID != second.ID || second.Incident.Words != `barn; "</b>` || second.Town != "Testville" {
			t.Errorf("tried %+v and %+v", first, second)
		}
	}
}

func TestWhatCanBeMendedIsKeptAndNoRedirectIsFollowed(t *testing.T) {
	var status atomic.Int32
	status.Store(http.StatusTemporaryRedirect)
	rig := start(t, key, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/private-path" {
			t.Error("followed to", r.URL)
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(int(status.Load()))
	})
	rig.Text(consoletest.Resident, "!fire")
	for _, code := range []int32{307, 400, 401, 404, 429} {
		status.Store(code)
		rig.Await(fmt.Sprint(code), func() bool { return strings.Contains(link(rig).Detail, fmt.Sprint("answered ", code)) })
	}
	var figures []byte
	rig.Call(access.Viewer, "GET", "/metrics", nil, &figures)
	for _, line := range []string{`tocsin_bridge_down{link="county",type="webhook"} 1`, `tocsin_bridge_waiting{link="county",type="webhook"} 1`} {
		if !strings.Contains(string(figures), line) {
			t.Errorf("no %s", line)
		}
	}
	status.Store(http.StatusUnprocessableEntity)
	rig.Await("the refusal", func() bool { return link(rig).Dropped == 1 })
}

func TestABadSecretIsNamedAndNotShown(t *testing.T) {
	for secret, want := range map[string]string{"hunter2": "at least 16 bytes", "whsec_hunter2!": "base64", "hunter2\nhunter2": "on one line"} {
		rig := start(t, secret, func(http.ResponseWriter, *http.Request) { t.Error("it posted") })
		rig.Await(want, func() bool { return strings.Contains(link(rig).Detail, want) })
		if strings.Contains(link(rig).Detail, "hunter2") {
			t.Error(link(rig).Detail)
		}
	}
}

func TestTheConsoleShowsALinkThatIsDown(t *testing.T) {
	tab := start(t, "short", http.NotFound).Browser(access.Viewer)
	tab.Go("#/audit")
	tab.WaitText("Link county")
	tab.WaitText("0 waiting · the secret is too easy to guess")
}
