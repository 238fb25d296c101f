package broker

import (
	"bufio"
	"bytes"
	"io"
	"testing"
)

func FuzzLimit(f *testing.F) {
	f.Add([]byte("\x32\x0f\x00\x01t\x00\x070123456789\xd0\x00"))
	f.Add([]byte("HTTP/1.1 400 Bad Request"))
	read := func(stream []byte) []byte {
		out, _ := io.ReadAll(&limited{from: bufio.NewReader(bytes.NewReader(stream)), maxBytes: 4})
		return out
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		once := read(stream)
		if twice := read(once); len(once) > len(stream) || !bytes.Equal(once, twice) {
			t.Errorf("%q became %q, and then %q", stream, once, twice)
		}
	})
}
