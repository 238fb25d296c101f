package console

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// contentPolicy lets a page load and reach nothing but the gateway, and turn no
// string into markup or script.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; " +
	"worker-src 'self'; manifest-src 'self'; img-src 'self' data:; media-src 'self'; base-uri 'none'; form-action 'self'; " +
	"frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types worker"

func setBrowserRules(h http.Header) {
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
}

// checkBrowser refuses what another site could have made a browser send.
func (g *guard) checkBrowser(r *http.Request, signedIn bool) error {
	if host := (&url.URL{Host: r.Host}).Hostname(); !g.answersTo(host) {
		return api.Errorf(http.StatusMisdirectedRequest, "this gateway does not answer to the name %.100q: use its address, or start it with that name as --host", host)
	}
	if !sameOrigin(r) {
		return api.Errorf(http.StatusForbidden, "this request comes from another site's page: open the gateway's own, or send a token")
	}
	changes := r.Method != http.MethodGet && r.Method != http.MethodHead
	if changes && signedIn && r.Header.Get("X-Requested-With") != "tocsin" {
		return api.Errorf(http.StatusForbidden, "a change made with a session cookie needs the header X-Requested-With: tocsin")
	}
	return nil
}

// sameOrigin is true of the gateway's own pages, and of programs, which send no Origin.
func sameOrigin(r *http.Request) bool {
	origin := strings.ToLower(r.Header.Get("Origin"))
	host := strings.ToLower(r.Host)
	// https is right for a plain connection too, behind a proxy that ends TLS.
	return origin == "" || origin == "https://"+host || (origin == "http://"+host && r.TLS == nil)
}

// localZones are the endings of names that nobody can register on the internet.
var localZones = []string{".localhost", ".local", ".lan", ".internal", ".home.arpa"}

// answersTo stops DNS rebinding, in which a site on the internet points its own
// name at the gateway so as to pass for the same origin.
func (g *guard) answersTo(host string) bool {
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	_, parent, dotted := strings.Cut(host, ".")
	if _, err := netip.ParseAddr(host); err == nil || !dotted {
		return true
	}
	local := slices.ContainsFunc(localZones, func(zone string) bool { return strings.HasSuffix(host, zone) })
	return local || slices.ContainsFunc(g.Hosts, func(name string) bool {
		return strings.EqualFold(name, host) || strings.EqualFold(name, "*."+parent)
	})
}
