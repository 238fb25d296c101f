package wasm

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	maxURLBytes    = 2 << 10
	maxHeaderBytes = 16 << 10 // of all of a request's headers, and of an answer's
)

var methods = []string{
	http.MethodGet, http.MethodHead, http.MethodPost,
	http.MethodPut, http.MethodPatch, http.MethodDelete,
}

// reservedHeaders are not the guest's to set.
var reservedHeaders = []string{
	// These could steer a request past its origin.
	"Host", "Connection", "Keep-Alive", "Proxy-Authenticate", "Proxy-Authorization", "Proxy-Connection",
	"Te", "Trailer", "Transfer-Encoding", "Upgrade", "Content-Length",
	// These could get an echoed secret past redaction, compressed or in pieces.
	"Accept-Encoding", "Range",
}

// admit parses a guest's request and checks it against the grants and limits.
func (w *web) admit(message []byte) (r sdk.HTTPRequest, err error) {
	tooLarge := fmt.Errorf("the request is over the limit of %v", byteSize(w.maxBytes))
	if len(message)/2 > w.maxBytes+maxHeaderBytes+maxURLBytes { // room for base64 and escapes
		return r, tooLarge
	}
	if err := parseObject(message, &r); err != nil {
		return r, fmt.Errorf("this is not an HTTP request: %w", err)
	}
	r.Method = cmp.Or(r.Method, http.MethodGet)
	switch {
	case len(r.Body) > w.maxBytes:
		return r, tooLarge
	case len(r.URL) > maxURLBytes:
		return r, fmt.Errorf("the URL is over the limit of %v", byteSize(maxURLBytes))
	case !slices.Contains(methods, r.Method):
		return r, fmt.Errorf("the method must be one of %v", methods)
	}
	target, err := url.Parse(r.URL)
	if err != nil {
		return r, err
	}
	return r, cmp.Or(w.checkURL(target), checkHeaders(r.Header))
}

func (w *web) checkURL(u *url.URL) error {
	switch {
	case defaultPorts[u.Scheme] == "" || u.Hostname() == "":
		return errors.New("the URL must begin with http:// or https:// and a host")
	case u.User != nil:
		return errors.New("the URL must not hold a user or password; grant a secret instead")
	case !slices.Contains(w.origins, originOf(u)):
		return fmt.Errorf("the policy does not grant this plugin HTTP to %s", clean(originOf(u)))
	}
	return nil
}

var defaultPorts = map[string]string{"http": "80", "https": "443"}

func originOf(u *url.URL) string {
	port := cmp.Or(u.Port(), defaultPorts[u.Scheme])
	return u.Scheme + "://" + net.JoinHostPort(lowerASCII(u.Hostname()), port)
}

// lowerASCII spares other letters: strings.ToLower would take İ for i, though
// the name that is dialled is another.
func lowerASCII(s string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r - 'A' + 'a'
		}
		return r
	}, s)
}

func checkHeaders(header map[string]string) error {
	size := 0
	for name, value := range header {
		if canonical := http.CanonicalHeaderKey(name); slices.Contains(reservedHeaders, canonical) {
			return fmt.Errorf("a plugin may not set the header %s", canonical)
		}
		size += len(name) + len(value)
	}
	if size > maxHeaderBytes {
		return fmt.Errorf("the headers are over the limit of %v", byteSize(maxHeaderBytes))
	}
	return nil
}
