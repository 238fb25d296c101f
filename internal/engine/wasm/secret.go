package wasm

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

const (
	maxSecretBytes = 8 << 10
	redacted       = "[secret]"
)

// A keyring is a plugin's secrets as they were at the start of one request. It
// has those of every origin, since any server might echo any of them.
type keyring struct {
	keys      []key
	spellings []string // longest first, so that no tail of one is left
}

type key struct {
	Secret
	value string
	err   error // matters only to a request to its origin
}

func readSecrets(secrets []Secret) keyring {
	var ring keyring
	for _, s := range secrets {
		value, err := textfile.ReadSecret(s.File, s.Env, maxSecretBytes)
		ring.keys = append(ring.keys, key{s, value, err})
		if err == nil {
			ring.spellings = append(ring.spellings, spellings(s.Prefix, value)...)
		}
	}
	slices.SortFunc(ring.spellings, func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) })
	ring.spellings = slices.Compact(ring.spellings)
	return ring
}

// spellings are the forms in which servers and errors commonly repeat a value.
func spellings(prefix, value string) []string {
	unquoted := func(s string) string { return s[1 : len(s)-1] }
	asJSON, _ := json.Marshal(value) // a string cannot fail
	return []string{
		value,
		strings.ToLower(value),
		unquoted(string(asJSON)),
		unquoted(strconv.Quote(value)),
		strings.ReplaceAll(unquoted(strconv.Quote(value)), "/", `\/`),
		url.QueryEscape(value),
		url.PathEscape(value),
		base64.RawStdEncoding.EncodeToString([]byte(value)),
		base64.RawStdEncoding.EncodeToString([]byte(prefix + value)),
	}
}

func (k keyring) redact(text []byte) []byte {
	for _, spelling := range k.spellings {
		text = bytes.ReplaceAll(text, []byte(spelling), []byte(redacted))
	}
	return text
}

func (k keyring) foundIn(text string) bool {
	return slices.ContainsFunc(k.spellings, func(spelling string) bool { return strings.Contains(text, spelling) })
}

// A signer adds secrets below http.Client, to each hop on its own, so that a
// redirect cannot carry one to another origin.
type signer struct {
	keyring
	next http.RoundTripper
}

func (s signer) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	for _, k := range s.keys {
		if k.Origin != originOf(r.URL) {
			continue
		}
		if k.err != nil {
			return nil, fmt.Errorf("the secret for %s cannot be read: %w", k.Origin, k.err)
		}
		r.Header.Set(k.Header, k.Prefix+k.value)
	}
	return s.next.RoundTrip(r)
}
