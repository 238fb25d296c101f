package console

import (
	"cmp"
	"net/http"
	"reflect"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// The bodies of the session routes.
type (
	signIn struct {
		Name     string `json:"name"`
		Password string `json:"password"`
	}
	link struct {
		Secret string `json:"secret"`
	}
	setUp struct {
		link
		signIn
	}
	passwordChange struct {
		Current  string `json:"current"`
		Password string `json:"password"`
	}
)

const maxSignIn = 4 << 10

func (d *door) routes() []api.Route {
	return []api.Route{{
		Pattern: "GET /api/v1/session", For: access.Everyone,
		Summary: "Who the caller is",
		Handler: api.Get(func(r *http.Request) (access.Identity, error) { return api.Caller(r), nil }),
	}, {
		Pattern: "POST /api/v1/session", Public: true, MaxBody: maxSignIn,
		Summary: "Sign in with a password, and get a session cookie",
		Handler: opening(d.Config, d.signIn),
	}, {
		Pattern: "POST /api/v1/session/setup", Public: true, MaxBody: maxSignIn,
		Summary: "Make the first admin with the set-up link's secret, and sign in",
		Handler: opening(d.Config, d.setUp),
	}, {
		Pattern: "POST /api/v1/session/enter", Public: true, MaxBody: maxSignIn,
		Summary: "Sign in with a one-time link's secret",
		Handler: opening(d.Config, d.enter),
	}, {
		Pattern: "POST /api/v1/session/password", For: access.Everyone, MaxBody: maxSignIn,
		Summary: "Change one's own password, which ends one's other sessions",
		Handler: opening(d.Config, d.changePassword),
	}, {
		Pattern: "DELETE /api/v1/session", For: access.Everyone,
		Summary: "Sign out",
		Handler: api.Handler{Handler: http.HandlerFunc(d.signOut), Response: reflect.TypeFor[struct{}](), ContentType: "application/json"},
	}}
}

// opening is a Handler that begins a session: it sets the cookie, and answers
// with the Identity.
func opening[In any](c Config, open func(*http.Request, In) (access.Session, error)) api.Handler {
	handler := api.Raw("application/json", func(w http.ResponseWriter, r *http.Request) {
		var in In
		if err := api.Read(r, &in); err != nil {
			api.Fail(w, err)
			return
		}
		session, err := open(r, in)
		if err != nil {
			failSession(w, err)
			return
		}
		c.setCookie(w, r, session.Secret, cookieSeconds)
		api.Write(w, http.StatusOK, session.Identity)
	})
	handler.Request, handler.Response = reflect.TypeFor[In](), reflect.TypeFor[access.Identity]()
	return handler
}

// cookieSeconds is the most that browsers allow. The book decides when a session ends.
const cookieSeconds = 400 * 24 * 60 * 60

// cookieName has, under TLS, the prefix that keeps a plain page from planting one.
func (c Config) cookieName(r *http.Request) string {
	name := cmp.Or(c.Cookie, "tocsin_session")
	if r.TLS != nil {
		return "__Host-" + name
	}
	return name
}

func (c Config) setCookie(w http.ResponseWriter, r *http.Request, secret string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: c.cookieName(r), Value: secret, Path: "/", MaxAge: seconds,
		HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteStrictMode,
	})
}
