package wasm

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func FuzzGuestOutput(f *testing.F) {
	for _, seed := range []string{
		tinyManifest, "null", "\xff\x1b[2J",
		"{\"reply\":\"\xff\\ud800\",\"facts\":[{\"label\":\"\xc3\"}],\"media\":{\"data\":\"AA==\"}}",
		`{"url":"http://model.test/a","header":{"a":"b"}}`,
	} {
		f.Add([]byte(seed))
	}
	granted := newWeb(Spec{Origins: []string{"http://model.test:80"}}, Limits{}.withDefaults())
	f.Fuzz(func(t *testing.T, output []byte) {
		printable := func(text string) {
			if len(text) > maxTextBytes || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("unfit to print: %q", text)
			}
		}
		printable(parseError(output).Error())
		if m, err := parseManifest(output); err == nil {
			for _, text := range append(fieldNames(m.Config), m.Name, m.Version, m.Description) {
				printable(text)
			}
		}
		if response, err := parseResponse(output); err == nil {
			// Marshal writes this escape only in place of invalid UTF-8.
			encoded, err := json.Marshal(response)
			if err != nil || bytes.Contains(bytes.ReplaceAll(encoded, []byte(`\\`), nil), []byte(`\ufffd`)) {
				t.Errorf("response %s, %v", encoded, err)
			}
		}
		if r, err := granted.admit(output); err == nil && !strings.HasPrefix(lowerASCII(r.URL), "http://model.test") {
			t.Errorf("admitted %q", r.URL)
		}
	})
}

func FuzzHardeningTwiceChangesNothing(f *testing.F) {
	f.Add(tiny{helper: branching}.bytes()[len(header):])
	f.Fuzz(func(t *testing.T, sections []byte) {
		once, err := harden(append([]byte(header), sections...))
		if err != nil {
			return
		}
		if twice, err := harden(once); err != nil || !bytes.Equal(once, twice) {
			t.Errorf("once %x, twice %x, %v", once, twice, err)
		}
	})
}
