package console

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// A credential is what a request shows. At most one part is set.
type credential struct{ token, session string }

// credentialOf prefers a token. Another kind of Authorization is some proxy's.
func (c Config) credentialOf(r *http.Request) credential {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); token != "" && strings.EqualFold(scheme, "Bearer") {
		return credential{token: token}
	}
	if cookie, err := r.Cookie(c.cookieName(r)); err == nil {
		return credential{session: cookie.Value}
	}
	return credential{}
}

var (
	errSignedOut = api.Errorf(http.StatusUnauthorized, "sign in, or send a token from `tocsin token create` as Authorization: Bearer")
	errBadToken  = api.Errorf(http.StatusUnauthorized, "the token is unknown or revoked: make one with `tocsin token create`")
	errNoBook    = api.Errorf(http.StatusServiceUnavailable, "%v: run `tocsin user list` on the gateway to see why", access.ErrUnreadable)
)

// identify says whose a credential is.
func (g *guard) identify(c credential) (who access.Identity, err error) {
	unknown := errSignedOut
	switch {
	case c.token != "":
		who, err = g.Book.Bearer(c.token)
		unknown = errBadToken
	case c.session != "":
		who, err = g.Book.Resume(c.session)
	default:
		return who, errSignedOut
	}
	switch {
	case err == nil:
		return who, nil
	case errors.Is(err, access.ErrUnknown):
		return who, unknown
	default:
		return who, errNoBook
	}
}

func permit(who access.Identity, audience access.Audience) error {
	if !audience.Has(who.Role) {
		return api.Errorf(http.StatusForbidden, "the %s role may not do this: ask an admin", who.Role)
	}
	return nil
}

// protect puts a route's conditions in front of its handler.
func (g *guard) protect(route api.Route) http.HandlerFunc {
	limit := cmp.Or(route.MaxBody, api.DefaultMaxBody)
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		who, err := g.admit(route, r)
		if err != nil {
			refuse(w, err)
			return
		}
		if r.ContentLength > limit {
			refuse(w, api.Errorf(http.StatusRequestEntityTooLarge, "the request is over this route's limit of %d bytes", limit))
			return
		}
		if r.ContentLength != 0 && limit > api.DefaultMaxBody {
			allowUpload(w, limit)
		}
		r = r.WithContext(api.WithCaller(r.Context(), who))
		r.Body = http.MaxBytesReader(w, r.Body, limit)
		route.ServeHTTP(w, r)
	}
}

func (g *guard) admit(route api.Route, r *http.Request) (access.Identity, error) {
	if route.Pattern == healthPattern {
		return access.Identity{}, nil
	}
	shown := g.credentialOf(r)
	who, err := g.identify(shown)
	// A browser never adds a token by itself, so another site cannot borrow one.
	if shown.token == "" || err != nil {
		if err := g.checkBrowser(r, err == nil); err != nil {
			return who, err
		}
	}
	switch {
	case route.Public:
		return who, nil
	case err != nil:
		return who, err
	default:
		return who, permit(who, route.For)
	}
}

func refuse(w http.ResponseWriter, err error) {
	if errors.Is(err, errSignedOut) || errors.Is(err, errBadToken) {
		w.Header().Set("WWW-Authenticate", `Bearer realm="tocsin"`)
	}
	api.Fail(w, err)
}

// slowestUpload is in bytes a second: a phone at the edge of the Wi-Fi.
const slowestUpload = 16 << 10

// allowUpload gives a large body the time that it needs.
func allowUpload(w http.ResponseWriter, bytes int64) {
	deadline := time.Now().Add(readTimeout + time.Duration(bytes/slowestUpload)*time.Second)
	_ = http.NewResponseController(w).SetReadDeadline(deadline) // a writer without deadlines has none to extend
}
