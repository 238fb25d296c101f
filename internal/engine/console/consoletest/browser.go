package consoletest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

// Password is that of the users whom Browser signs in.
const Password = "a long test password"

// Browser opens the console in headless Chromium, signed in as the user who is
// named after the role, or for "" as nobody. With no Chromium it skips the test.
func (r *Rig) Browser(role access.Role) *Tab {
	r.t.Helper()
	tab := Open(r.t, r.URL)
	if role != "" {
		r.must(r.Book.AddUser(string(role), role, Password))
		tab.signIn(string(role))
	}
	tab.Visit(r.URL + "/")
	return tab
}

// Open starts headless Chromium on a blank page, or skips the test if there is
// none. The test fails if a page throws, logs an error, breaks the content
// security policy or asks for anything outside origin.
func Open(t testing.TB, origin string) *Tab {
	t.Helper()
	path := findChromium()
	if path == "" {
		t.Skip("needs Chromium or Chrome on the PATH")
	}
	profile, err := os.MkdirTemp("", "tocsin-browser-")
	if err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.UserDataDir(profile),
		chromedp.WindowSize(1400, 900),
		chromedp.WSURLReadTimeout(patience),
		chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it does not start otherwise
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)
	tab := &Tab{t: t, origin: origin}
	browser, quit := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithListener(tab.watchRequests))
	tab.Context = ctx

	var watcher sync.WaitGroup
	messages := chromedp.Console(ctx)
	watcher.Go(func() {
		for message, err := range messages {
			if err == nil {
				tab.watchConsole(message)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		quit()
		watcher.Wait()
		_ = os.RemoveAll(profile) // a child process that lingers may still write there
		for _, fault := range tab.seenFaults() {
			t.Error(fault)
		}
	})
	return tab
}

func findChromium() string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func (tab *Tab) signIn(name string) {
	tab.t.Helper()
	tab.Visit(tab.origin + "/static/icon.svg")
	var status int
	tab.Eval(fmt.Sprintf(`fetch("/api/v1/session", {
		method: "POST",
		headers: {"Content-Type": "application/json", "X-Requested-With": "tocsin"},
		body: JSON.stringify({name: %s, password: %s}),
	}).then((response) => response.status)`, quote(name), quote(Password)), &status)
	if status != 200 {
		tab.t.Fatalf("signing in as %s gave status %d", name, status)
	}
}

func (tab *Tab) watchRequests(event any) {
	var url string
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		url = e.Request.URL
	case *network.EventWebSocketCreated:
		url = "http" + strings.TrimPrefix(e.URL, "ws")
	default:
		return
	}
	if url = strings.TrimPrefix(url, "blob:"); !strings.HasPrefix(url, tab.origin+"/") && !strings.HasPrefix(url, "data:") {
		tab.fault("the page asked for " + url + ", which is outside its origin")
	}
}

// watchConsole lets a failed request pass: a refusal is an answer that pages handle.
func (tab *Tab) watchConsole(message chromedp.ConsoleMessage) {
	if message.IsException() || message.Type == "error" && message.Source != "network" {
		tab.fault(fmt.Sprintf("the page logged: %s (%s:%d)", message.Text, message.URL, message.Line+1))
	}
}
