package wasm

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/sdk"
)

func TestHTTPKeepsToItsGrantsAndBounds(t *testing.T) {
	other := serve(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the ungranted server saw %s", r.URL) })
	granted := serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/away":
			http.Redirect(w, r, other, http.StatusFound)
		case "/moved":
			http.Redirect(w, r, "/", http.StatusTemporaryRedirect)
		case "/round":
			http.Redirect(w, r, "/round", http.StatusFound)
		case "/large":
			w.Header().Set("Content-Encoding", "gzip")
			packed := gzip.NewWriter(w)
			defer packed.Close()
			fmt.Fprint(packed, strings.Repeat("x", 1025))
		default:
			body, _ := io.ReadAll(r.Body)
			w.WriteHeader(http.StatusServiceUnavailable)
			fmt.Fprintf(w, "%s %s %s", r.Method, r.Header.Get("X-Note"), body)
		}
	})
	r := newRig(t)
	p := r.load(Spec{Origins: []string{granted}, Limits: Limits{HTTPBytes: 1024}})
	with := func(fields string) string { return fmt.Sprintf(`{"url":"%s/moved",%s}`, granted, fields) }
	withUser := strings.Replace(other, "//", "//"+strings.TrimPrefix(granted, "http://")+"@", 1)
	for request, want := range map[string]string{
		with(`"method":"POST","header":{"x-note":"a"},"body":"Yg=="`): "ok: 503 POST a b",

		other:              "error: the policy does not grant this plugin HTTP to " + other,
		withUser:           "must not hold a user",
		"/relative":        "must begin with http://",
		granted + "/away":  "error: the server redirected, but the policy does not grant",
		granted + "/round": "redirected more than 5 times",
		granted + "/large": "the answer is over the limit of 1 KiB",

		with(`"body":"` + strings.Repeat("AAAA", 400) + `"`): "the request is over the limit of 1 KiB",
		with(`"method":"CONNECT"`):                           "the method must be",
		with(`"header":{"host":"a"}`):                        "may not set the header Host",
		with(`"header":{"Upgrade":"a"}`):                     "may not set the header Upgrade",
		with(`"header":{"accept-encoding":"gzip"}`):          "may not set the header Accept-Encoding",
		with(`"header":{"X-Note":"a\r\nHost: b"}`):           "invalid header field value",
	} {
		r.expect(p, "http "+request, want)
	}
	r.expect(p, "repeat http "+granted, "ok: 8 then a call may make only 8")
	if p.sandbox.web.transport.Proxy != nil {
		t.Error("requests may go by a proxy")
	}
}

func TestOriginsAreComparedInNormalForm(t *testing.T) {
	for raw, want := range map[string]string{
		"HTTP://Model.Test/a":  "http://model.test:80",
		"https://model.test":   "https://model.test:443",
		"http://[::1]:11434/a": "http://[::1]:11434",
		"http://İ.test":        "http://İ.test:80",
	} {
		if u, err := url.Parse(raw); err != nil || originOf(u) != want {
			t.Errorf("%s: %v, want %s", raw, originOf(u), want)
		}
	}
}

func TestSecretsReachTheirOriginAndNothingElse(t *testing.T) {
	const marker = "s3cr3t"
	var seen atomic.Value
	second := serve(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "[%s][%s]", r.Header.Get("X-Key"), r.Header.Get("X-Second"))
	})
	first := serve(t, func(w http.ResponseWriter, r *http.Request) {
		key := r.Header.Get("X-Key")
		seen.Store(key)
		switch r.URL.Path {
		case "/on":
			http.Redirect(w, r, second, http.StatusFound)
		case "/leak":
			http.Redirect(w, r, second+"/?"+url.QueryEscape(key), http.StatusFound)
		case "/garbage":
			conn, _, _ := http.NewResponseController(w).Hijack()
			fmt.Fprintf(conn, "HTTP/1.1 200 OK\r\n%s\r\n\r\n", key)
			conn.Close()
		default:
			asJSON, _ := json.Marshal(key)
			fmt.Fprint(w, key, " ", string(asJSON), " ", url.QueryEscape(key))
		}
	})
	file := filepath.Join(t.TempDir(), "key")
	t.Setenv("TOCSIN_TEST_KEY", "second-"+marker)
	r := newRig(t)
	p := r.load(Spec{Origins: []string{first, second}, Secrets: []Secret{
		{Origin: first, Header: "X-Key", Prefix: "Bearer ", File: file},
		{Origin: second, Header: "X-Second", Env: "TOCSIN_TEST_KEY"},
	}})
	r.expect(p, "http "+first, "error: the secret for "+first+" cannot be read")

	for _, secret := range []string{marker + `<"/&>`, marker + "-rotated"} {
		if err := os.WriteFile(file, []byte(secret+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		for path, want := range map[string]string{
			"/echo":    `ok: 200 Bearer [secret] "Bearer [secret]" Bearer+[secret]`,
			"/on":      "ok: 200 [][[secret]]",
			"/leak":    "error: the server redirected to a URL with a secret",
			"/garbage": "Bearer [secret]",
		} {
			result := r.run(p, "http "+first+path)
			contains(t, outcome(result), want)
			contains(t, seen.Load().(string), "Bearer "+secret)
			if all := fmt.Sprintf("%+v %s %s", result, result.HTTP[0].Body, &r.logged); strings.Contains(all, marker) {
				t.Errorf("%s leaked: %s", path, all)
			}
		}
	}
}

func TestADryRunIsAnsweredFromTheRecordAlone(t *testing.T) {
	var requests atomic.Int32
	origin := serve(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "answer ", requests.Add(1)) })
	r := newRig(t)
	p := r.load(Spec{Origins: []string{origin}})
	recorded := slices.Concat(r.run(p, "http "+origin).HTTP, r.run(p, "http "+origin).HTTP)
	dry := func(text string, recorded []event.Exchange) string {
		return outcome(p.Run(t.Context(), sdk.Request{Hook: sdk.HookChat, Text: text}, recorded, false))
	}
	contains(t, dry("http "+origin, recorded), "ok: 200 answer 1")
	contains(t, dry("repeat http "+origin, recorded), "ok: 2 then no answer to GET")
	contains(t, dry("http "+origin+"/other", recorded), "error: no answer to GET")
	contains(t, dry("http "+origin, []event.Exchange{{Method: http.MethodGet, URL: origin, Error: "it hung"}}), "error: it hung")
	if n := requests.Load(); n != 2 {
		t.Errorf("the server saw %d requests, want only the 2 live ones", n)
	}
}
