package observe_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/observe"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

const (
	route = "/api/v1/observations"
	here  = `"position": {"lat": 40.281, "lon": -74.722}`
	smoke = `{"kind": "Smoke", ` + here + `}`
)

func start(t *testing.T, policy string) *consoletest.Rig {
	return consoletest.Start(t, consoletest.Options{Policy: consoletest.Policy + policy, Routes: func(r *consoletest.Rig) []api.Route {
		return append(observe.Routes(r.Gateway), atlas.Routes(r.Gateway, t.TempDir())...)
	}})
}

func list[T any](rig *consoletest.Rig, path string) (items []T) {
	rig.Call(access.Viewer, "GET", path, nil, &items)
	return items
}

func TestObservationsAreHeldUnderTheSendersNameAndOnce(t *testing.T) {
	rig := start(t, "")
	stale := `{"kind": "fire", "time": "2001-01-01T00:00:00Z", ` + here + `}`
	named := `{"id": "7", "source": "!00000011", "kind": "flood", "text": "two\nlines", ` + here + `}`
	var receipt observe.Receipt
	rig.Call(access.Observer, "POST", route, fmt.Appendf(nil, `{"observations": [%s, %s, %s, %s]}`, smoke, smoke, stale, named), &receipt)
	if receipt.Taken != 3 || receipt.Fusing || !strings.HasPrefix(fmt.Sprint(receipt.Refused), "[3: by the gateway's clock it is too old") {
		t.Errorf("%+v", receipt)
	}
	var got []string
	for _, o := range list[report.Evidence](rig, route) {
		got = append(got, fmt.Sprint(o.ID, " ±", *o.Position.Uncertainty, o.Text))
	}
	if want := "[observer/smoke@40.2810,-74.7220 ±50 observer:!00000011/7 ±50two lines]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestABadPostIsRefusedWholeWithItsCause(t *testing.T) {
	rig := start(t, "")
	for _, c := range []struct {
		body   string
		status int
		cause  string
	}{
		{``, 400, "either one observation"},
		{`{"kind": "fire", "lat": 40, "lon": -74}`, 400, `unknown field "lat"`},
		{`{"kind": "fire"}`, 400, "needs a position"},
		{`{"kind": "fire", "position": {"lat": 0, "lon": 0}}`, 400, "other than 0,0"},
		{`{"kind": "<b>", ` + here + `}`, 400, "one word"},
		{`{"kind": "fire", "incident": 1, ` + here + `}`, 400, "only the gateway"},
		{`{"observations": [` + smoke + `, {"kind": "fire", "confidence": 90, ` + here + `}]}`, 400, "observation 2: confidence"},
		{`{"kind": "fire", "time": "2001-01-01T00:00:00Z", ` + here + `}`, 422, "too old"},
		{`{"observations": [` + strings.Repeat(smoke+",", 100) + smoke + `]}`, 413, "at most 100"},
		{`{"text": "` + strings.Repeat("x", 128<<10) + `"}`, 413, "131072 bytes"},
	} {
		var failure api.Failure
		if status := rig.Call(access.Observer, "POST", route, []byte(c.body), &failure); status != c.status || !strings.Contains(failure.Message, c.cause) {
			t.Errorf("%.60s: %d %s", c.body, status, failure.Message)
		}
	}
	if held := list[report.Evidence](rig, route); len(held) > 0 {
		t.Errorf("held: %+v", held)
	}
}

func TestOneSendersRateDoesNotHoldUpAnother(t *testing.T) {
	rig := start(t, "threats { posts_per_minute = 1 }")
	post := func(role access.Role) int { return rig.Call(role, "POST", route, []byte(smoke), nil) }
	got := [3]int{post(access.Observer), post(access.Observer), post(access.Dispatcher)}
	if got != [3]int{http.StatusOK, http.StatusTooManyRequests, http.StatusOK} {
		t.Error(got)
	}
}

func TestAnObserverHasNoLogin(t *testing.T) {
	err := start(t, "").Book.AddUser("camera", access.Observer, consoletest.Password)
	if err == nil || !strings.Contains(err.Error(), "token create") {
		t.Error(err)
	}
}
