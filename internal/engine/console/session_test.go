package console_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
)

const wrongSignIn = `{"name": "CHIEF", "password": "a wrong guess"}`

func TestSigningInAndOutIsAudited(t *testing.T) {
	g := newGate(t)
	w := g.expect(200, "POST /api/v1/session", chiefSignIn, "From: 192.0.2.7")
	wantIn(t, w.Header().Get("Set-Cookie"), "HttpOnly", "SameSite=Strict")
	cookie := cookieOf(w)
	wantIn(t, g.expect(200, "GET /api/v1/session", "", cookie).Body.String(), `{"name":"chief","role":"admin"}`)
	g.expect(200, "DELETE /api/v1/session", "", cookie, "X-Requested-With: tocsin")
	g.expect(401, "GET /api/v1/session", "", cookie)
	wantIn(t, g.auditLog(), `"by":"chief"`, "signed in from 192.0.2.7", "signed out")
}

func TestUnderTLSTheCookieIsSecure(t *testing.T) {
	g := newGate(t)
	w := g.expect(200, "POST https://127.0.0.1/api/v1/session", chiefSignIn)
	wantIn(t, w.Header().Get("Set-Cookie"), "__Host-", "Secure")
	g.expect(200, "GET https://127.0.0.1/api/v1/session", "", cookieOf(w))
	g.expect(403, "GET https://127.0.0.1/api/v1/session", "", cookieOf(w), "Origin: http://127.0.0.1:8911")
}

func TestGuessingIsSlowedAndDoesNotFloodTheLog(t *testing.T) {
	g := newGate(t)
	g.expect(200, "POST /api/v1/session", chiefSignIn, "From: 192.0.2.200")
	for i := range 10 {
		g.expect(401, "POST /api/v1/session", wrongSignIn, fmt.Sprint("From: 192.0.2.", i))
	}
	if w := g.expect(429, "POST /api/v1/session", chiefSignIn, "From: 192.0.2.99"); w.Header().Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	g.expect(200, "POST /api/v1/session", chiefSignIn, "From: 192.0.2.200")

	log := g.auditLog()
	if strings.Count(log, "sign-in failed") != 2 /* the input and its record */ || strings.Contains(log, "wrong guess") {
		t.Error(log)
	}
	wantIn(t, log, "a sign-in failed from 192.0.2.0 as chief")
}

func TestAPasswordTypedAsANameStaysOutOfTheLog(t *testing.T) {
	g := newGate(t)
	g.expect(401, "POST /api/v1/session", `{"name": "hunter22", "password": ""}`)
	if log := g.auditLog(); strings.Contains(log, "hunter22") || !strings.Contains(log, "a sign-in failed") {
		t.Error(log)
	}
}

func TestChangingOnesPasswordEndsOtherSessions(t *testing.T) {
	g := newGate(t)
	here, elsewhere, marked := g.signIn(), g.signIn(), "X-Requested-With: tocsin"
	change := `{"current": "` + password + `", "password": "a new password"}`
	g.expect(422, "POST /api/v1/session/password", `{"current": "a guess", "password": "a new password"}`, here, marked)
	g.expect(422, "POST /api/v1/session/password", change, "Authorization: Bearer "+must(g.Book.CreateToken("chief", access.Viewer)))

	here = cookieOf(g.expect(200, "POST /api/v1/session/password", change, here, marked))
	g.expect(200, "GET /api/v1/session", "", here)
	g.expect(401, "GET /api/v1/session", "", elsewhere)
	g.expect(401, "POST /api/v1/session", chiefSignIn)
	wantIn(t, g.auditLog(), "changed their password")
}

func TestASecondConsoleOnAHostHasItsOwnCookie(t *testing.T) {
	g := newGate(t)
	usual := g.signIn()
	g.handler = console.Network(console.Config{Gateway: g.Gateway, Book: g.Book, Cookie: "second"})
	own := g.signIn()
	wantIn(t, own, "Cookie: second=")
	g.expect(200, "GET /api/v1/session", "", own)
	g.expect(401, "GET /api/v1/session", "", usual)
}
