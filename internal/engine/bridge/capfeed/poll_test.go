package capfeed

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// A site serves documents by path, with ETags. One that begins with "http" or "/" is a redirect.
type site struct {
	url       string
	mu        sync.Mutex
	documents map[string]string
	served    []string // paths, or for a POST its body
	bearers   []string
}

func newSite(t *testing.T, documents map[string]string) *site {
	s := &site{documents: documents}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bearers = append(s.bearers, r.Header.Get("Authorization"))
	document, ok := s.documents[r.URL.Path]
	etag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE([]byte(document)))
	switch {
	case r.Method == http.MethodPost:
		body, _ := io.ReadAll(r.Body)
		s.served = append(s.served, string(body))
	case !ok:
		http.NotFound(w, r)
	case strings.HasPrefix(document, "http"), strings.HasPrefix(document, "/"):
		http.Redirect(w, r, document, http.StatusFound)
	case r.Header.Get("If-None-Match") == etag:
		w.WriteHeader(http.StatusNotModified)
	default:
		s.served = append(s.served, r.URL.Path)
		w.Header().Set("ETag", etag)
		fmt.Fprint(w, document)
	}
}

func (s *site) put(path, document string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.documents[path] = document
}

func (s *site) take() (served []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	served, s.served = s.served, nil
	return served
}

// A gateway is a Desk and a Clock.
type gateway struct {
	bridge.Desk
	wall    time.Time
	failure error
	taken   []string
}

func (g *gateway) Read() hal.Reading                  { return hal.Reading{Wall: g.wall} }
func (*gateway) Secret(policy.Secret) (string, error) { return "hush", nil }

func (g *gateway) Submit(_ context.Context, in event.Input) ([]event.Record, error) {
	g.taken = append(g.taken, in.Alert.Message.Identifier)
	return nil, g.failure
}

func open(t *testing.T, s *site) (*poller, *gateway) {
	g := &gateway{wall: time.Unix(1e9, 0)}
	settings := policy.CAP{Poll: s.url + "/feed", URL: s.url + "/in", Status: "Actual"}
	c, err := Open(bridge.Port{Block: &policy.Bridge{Settings: settings, Outbox: policy.Outbox{Timeout: time.Minute}}, Clock: g, Desk: g})
	if err != nil {
		t.Fatal(err)
	}
	return newPoller(c.(*carrier)), g
}

// expect polls once. fault is part of the error, and taken what the gateway is handed.
func (g *gateway) expect(t *testing.T, p *poller, fault string, taken ...string) {
	t.Helper()
	g.taken = nil
	err := p.poll(t.Context())
	if (err == nil) != (fault == "") || !strings.Contains(fmt.Sprint(err), fault) || !slices.Equal(g.taken, taken) {
		t.Errorf("took %q with error %v; want %q and %q", g.taken, err, taken, fault)
	}
}

func alert(id, msgType string, minute int) string {
	return fmt.Sprintf(`<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>%s</identifier><sender>s</sender>
<sent>2026-03-01T12:%02d:00-00:00</sent><status>Actual</status><msgType>%s</msgType><scope>Public</scope>
<references>s,old,t</references></alert>`, id, minute, msgType)
}

func index(links ...string) string {
	return `<feed><entry><link href="` + strings.Join(links, `"/></entry><entry><link href="`) + `"/></entry></feed>`
}

func TestAFeedThatHangsIsGivenUpAndNamedAsTheCause(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	t.Cleanup(server.Close)
	p, g := open(t, &site{url: server.URL})
	p.origin.timeout = time.Millisecond
	g.expect(t, p, "polling: no answer within 1ms")
}

func TestAnIndexIsReadNewestFirstAndNothingIsFetchedTwice(t *testing.T) {
	s := newSite(t, map[string]string{
		"/feed": "/v2/feed", "/v2/feed": index("a", "x", "b"),
		"/v2/a": alert("a", "Alert", 0), "/v2/x": alert("x", "Cancel", 5), "/v2/b": alert("b", "Update", 5), "/v2/c": alert("c", "Alert", 9),
	})
	p, g := open(t, s)
	g.expect(t, p, "", "b", "x", "a")
	s.take()
	g.expect(t, p, "")
	s.put("/v2/feed", index("b", "c"))
	g.expect(t, p, "", "c")
	if served := s.take(); !slices.Equal(served, []string{"/v2/feed", "/v2/c"}) || slices.Contains(s.bearers, "Bearer hush") {
		t.Errorf("served %q to %q", served, s.bearers)
	}
}

func TestASingleAlertIsOfferedUntilItIsSavedAndAgainWhenTheClockIsSet(t *testing.T) {
	p, g := open(t, newSite(t, map[string]string{"/feed": alert("a", "Alert", 0)}))
	g.failure = errors.New("disk full")
	g.expect(t, p, "disk full", "a")
	g.failure = nil
	g.expect(t, p, "", "a")
	g.expect(t, p, "")
	g.wall = g.wall.Add(-time.Hour)
	g.expect(t, p, "", "a")
}

func TestABadEntryHoldsUpNoOtherAndIsTriedAgain(t *testing.T) {
	s := newSite(t, map[string]string{"/feed": index("late", "a", "feed"), "/a": alert("a", "Alert", 0)})
	p, g := open(t, s)
	g.expect(t, p, "1 of the feed's alerts could not be taken; the first: it answered 404", "a")
	s.put("/late", alert("late", "Alert", 0))
	g.expect(t, p, "", "late")
}

func TestNeitherALinkNorARedirectLeavesTheOrigin(t *testing.T) {
	other := newSite(t, map[string]string{"/a": alert("a", "Alert", 0)})
	s := newSite(t, map[string]string{"/feed": index(other.url + "/a"), "/hop": other.url + "/a"})
	p, g := open(t, s)
	g.expect(t, p, "outside the polled origin")
	s.put("/feed", index("/hop"))
	g.expect(t, p, "redirects to another origin")
	if served := other.take(); len(served) > 0 {
		t.Errorf("the other site served %q", served)
	}
}

func TestAPollIsBoundedAndTheRestFollows(t *testing.T) {
	s := newSite(t, map[string]string{})
	var ids []string
	for i := range maxFetches + 1 {
		ids = append(ids, fmt.Sprint(i))
		s.put("/"+ids[i], alert(ids[i], "Alert", 0))
	}
	s.put("/feed", index(ids...))
	p, g := open(t, s)
	g.expect(t, p, "", ids[:maxFetches]...)
	g.expect(t, p, "", ids[maxFetches])
	s.put("/feed", "<feed>"+strings.Repeat(" ", capxml.MaxBytes))
	g.expect(t, p, "over the limit of 5 MB")
}

func TestEachMessageCitesThoseBeforeItEvenAfterARestart(t *testing.T) {
	s := newSite(t, nil)
	p, _ := open(t, s)
	deliver := func(id string, change feed.Change, status, previous, want string) {
		t.Helper()
		n := bridge.Notice{Previous: bridge.Ref{ID: previous, Time: time.Unix(1e9, 0)}}
		n.Notice = feed.Notice{ID: id, Time: time.Unix(1e9, 0), Change: change, Incident: &feed.Incident{Kinds: []string{"fire"}, Status: status}}
		if err := p.Deliver(t.Context(), n); err != nil {
			t.Fatal(err)
		}
		m, err := capxml.Parse([]byte(s.take()[0]))
		if err != nil {
			t.Fatal(err)
		}
		got := m.Type
		for _, cited := range m.References {
			got += " " + cited.Identifier
		}
		if got != want || m.Identifier != id || s.bearers[0] != "Bearer hush" {
			t.Errorf("%s is %q, want %q", m.Identifier, got, want)
		}
	}
	deliver("1", feed.Opened, "waiting", "", "Alert")
	deliver("2", feed.Updated, "waiting", "1", "Update 1")
	deliver("3", feed.Progressed, "accepted", "1", "Update 1 2")
	p, _ = open(t, s)
	deliver("4", feed.Closed, "closed", "3", "Cancel 3")
}
