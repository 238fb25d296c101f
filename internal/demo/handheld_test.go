package demo

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
)

func TestAHandheldShowsWhatWasTypedOnItAndTheReply(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, err := Open(Config{Folder: engine.Folder(t.TempDir()), Clock: bubbleClock{time.Now()}, Out: io.Discard})
		if err != nil {
			t.Fatal(err)
		}
		defer d.Gateway.Close()
		ctx, stop := context.WithCancel(t.Context())
		done := make(chan error)
		go func() { done <- d.Gateway.Run(ctx) }()
		mux := http.NewServeMux()
		for _, route := range d.Routes() {
			mux.Handle(route.Pattern, route.Handler)
		}
		request := func(method, path, body string) *httptest.ResponseRecorder {
			w := httptest.NewRecorder()
			mux.ServeHTTP(w, httptest.NewRequestWithContext(ctx, method, "/api/v1/demo/handhelds"+path, strings.NewReader(body)))
			return w
		}

		for _, c := range []struct {
			handle, text string
			status       int
		}{{"r1", "!911", 200}, {"nobody", "!911", 404}, {"r1", " ", 400}, {"r1", strings.Repeat("x", 201), 400}} {
			if w := request("POST", "/"+c.handle, `{"text": "`+c.text+`"}`); w.Code != c.status {
				t.Errorf("%q on %s: got %d %s, want %d", c.text, c.handle, w.Code, w.Body, c.status)
			}
		}
		d.settle(ctx)
		var handhelds []Handheld
		err = json.NewDecoder(request("GET", "", "").Body).Decode(&handhelds)
		stop()
		if ended := <-done; err != nil || ended != nil || len(handhelds) != 22 {
			t.Fatalf("got %d handhelds (%v), and the gateway ended with %v", len(handhelds), err, ended)
		}

		if engine := handhelds[0]; !engine.Responder || len(engine.Texts) != 0 {
			t.Errorf("the first handheld is %+v", engine)
		}
		texts := handhelds[4].Texts
		if len(texts) != 2 || !texts[0].Mine || texts[0].Text != "!911" || texts[1].Mine || !strings.Contains(texts[1].Text, "Medical") {
			t.Errorf("%s shows %+v", handhelds[4].Name, texts)
		}
	})
}
