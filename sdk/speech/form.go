package speech

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

type field struct{ name, value string }

// form writes multipart/form-data. Package mime/multipart would bring net and
// crypto into a plugin, and with them megabytes of machine code.
func form(fields []field, wav []byte) (contentType string, body []byte) {
	const part = "--%s\r\nContent-Disposition: form-data; name=%q"
	boundary := boundaryFor(fields, wav)
	body = make([]byte, 0, len(wav)+1024)
	for _, f := range fields {
		body = fmt.Appendf(body, part+"\r\n\r\n%s\r\n", boundary, f.name, f.value)
	}
	body = fmt.Appendf(body, part+"; filename=%q\r\nContent-Type: audio/wav\r\n\r\n", boundary, "file", "clip.wav")
	body = append(body, wav...)
	return "multipart/form-data; boundary=" + boundary, fmt.Appendf(body, "\r\n--%s--\r\n", boundary)
}

// boundaryFor returns a text that is in none of the parts.
func boundaryFor(fields []field, wav []byte) string {
	for {
		boundary := fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64())
		holdsIt := func(f field) bool { return strings.Contains(f.value, boundary) }
		if !bytes.Contains(wav, []byte(boundary)) && !slices.ContainsFunc(fields, holdsIt) {
			return boundary
		}
	}
}
