package consoletest

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// A Tab is a page in a browser. A step that cannot be done fails the test.
// Selectors are CSS.
type Tab struct {
	Context context.Context // for chromedp, where no method here will do

	t      testing.TB
	origin string

	mu     sync.Mutex
	faults []string
}

func (tab *Tab) fault(fault string) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.faults = append(tab.faults, fault)
}

func (tab *Tab) seenFaults() []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	return slices.Clone(tab.faults)
}

func (tab *Tab) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.Context, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		tab.t.Fatalf("%s: %v", what, err)
	}
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

// Visit loads a URL.
func (tab *Tab) Visit(url string) {
	tab.t.Helper()
	tab.do("visit "+url, chromedp.Navigate(url))
}

// Go changes page within the console, as to "#/board".
func (tab *Tab) Go(hash string) {
	tab.t.Helper()
	tab.Eval("location.hash = "+quote(hash), nil)
}

// Reload loads the page again.
func (tab *Tab) Reload() {
	tab.t.Helper()
	tab.do("reload", chromedp.Reload())
}

// Eval runs an expression, waits if it gives a promise, and decodes its value
// into out unless that is nil.
func (tab *Tab) Eval(expression string, out any) {
	tab.t.Helper()
	if err := tab.eval(expression, out); err != nil {
		tab.t.Fatalf("%s: %v", expression, err)
	}
}

func (tab *Tab) eval(expression string, out any) error {
	ctx, cancel := context.WithTimeout(tab.Context, patience)
	defer cancel()
	asJSON := "Promise.resolve(" + expression + ").then((value) => JSON.stringify(value ?? null))"
	value, err := chromedp.Run(ctx, chromedp.Evaluate[string](asJSON, chromedp.EvalAwaitPromise))
	if err != nil || out == nil {
		return err
	}
	return json.Unmarshal([]byte(value), out)
}

// Wait returns once an expression is truthy. It lasts through a reload.
func (tab *Tab) Wait(expression string) {
	tab.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(40 * time.Millisecond) {
		var holds bool
		err := tab.eval("Promise.resolve("+expression+").then(Boolean)", &holds)
		if holds {
			return
		}
		if faults := tab.seenFaults(); time.Now().After(deadline) || len(faults) > 0 {
			tab.t.Fatalf("gave up waiting for %s (%v)\n%s\nThe page says:\n%s", expression, err, strings.Join(faults, "\n"), tab.Text("body"))
		}
	}
}

// Text is what an element shows, or "" if there is none.
func (tab *Tab) Text(selector string) (text string) {
	tab.t.Helper()
	tab.Eval("document.querySelector("+quote(selector)+`)?.innerText ?? ""`, &text)
	return text
}

// WaitText returns once the page shows a text.
func (tab *Tab) WaitText(text string) {
	tab.t.Helper()
	tab.Wait("document.body.innerText.includes(" + quote(text) + ")")
}

// WaitGone returns once the page does not show a text.
func (tab *Tab) WaitGone(text string) {
	tab.t.Helper()
	tab.Wait("!document.body.innerText.includes(" + quote(text) + ")")
}

// usable finds the first element that a user could act on: shown, enabled, not
// behind a dialog, and with label in its text.
func usable(selector, label string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%s)].find((e) =>
		e.checkVisibility() && !e.disabled && e.textContent.includes(%s) &&
		(document.querySelector("dialog:modal") ?? document).contains(e))`, quote(selector), quote(label))
}

// Click waits for an element and clicks it.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.Wait("((e) => e && (e.click(), true))(" + usable(selector, "") + ")")
}

// Press waits for a button or link with a label and clicks it.
func (tab *Tab) Press(label string) {
	tab.t.Helper()
	tab.Wait("((e) => e && (e.click(), true))(" + usable("button, a, summary", label) + ")")
}

// Type waits for a text field and replaces what it holds.
func (tab *Tab) Type(selector, text string) {
	tab.t.Helper()
	tab.Wait("((e) => e && (e.focus(), e.select(), true))(" + usable(selector, "") + ")")
	tab.do("type in "+selector, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, input.InsertText, input.InsertTextParams{Text: text})
		return err
	}))
}

// Choose waits for a select element and picks the option with a value.
func (tab *Tab) Choose(selector, value string) {
	tab.t.Helper()
	tab.Wait(fmt.Sprintf(`((e, value) => e && (e.value = value, e.value === value) &&
		["input", "change"].map((type) => e.dispatchEvent(new Event(type, {bubbles: true}))))(%s, %s)`, usable(selector, ""), quote(value)))
}

// Keys presses keys, such as kb.Enter, wherever the focus is.
func (tab *Tab) Keys(keys string) {
	tab.t.Helper()
	tab.do("press keys", chromedp.KeyEvent(keys))
}

// Upload gives a file to a file input.
func (tab *Tab) Upload(selector, path string) {
	tab.t.Helper()
	tab.do("upload to "+selector, chromedp.SetUploadFiles(chromedp.CSS(selector), []string{path}))
}

// Screenshot saves the whole page as a PNG, in a window that is width pixels wide.
func (tab *Tab) Screenshot(file string, width int, dark bool) {
	tab.t.Helper()
	tab.do("resize", chromedp.EmulateViewport(int64(width), 860))
	tab.Eval(fmt.Sprintf(`document.documentElement.dataset.theme = %t ? "dark" : "light"`, dark), nil)
	tab.Eval("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))", nil)
	picture, err := chromedp.Run(tab.Context, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(file, picture, 0o600)
	}
	if err != nil {
		tab.t.Fatal(err)
	}
}
