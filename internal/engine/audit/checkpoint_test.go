package audit

import (
	"bytes"
	"crypto/ed25519"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
)

func keyFrom(seed byte) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))
}

// signedLog is two texts, a checkpoint and a text, and the end of an export from first.
func signedLog(t *testing.T, key ed25519.PrivateKey, first uint64) [][]byte {
	lines, head := chain(t, "one", "two")
	lines = append(lines, head.Checkpoint(time.Unix(0, 0).UTC(), "abc", key), head.Rechain(lines[0]))
	end, err := EndExport(first, lines[3], key)
	if err != nil {
		t.Fatal(err)
	}
	return append(lines[first-1:], end)
}

// rebuilt is what someone without the key can make of lines.
func rebuilt(lines ...[]byte) (log [][]byte) {
	var head Head
	for _, line := range lines {
		log = append(log, head.Rechain(line))
	}
	return log
}

func TestAnExportIsProvedByThePublicKeyAlone(t *testing.T) {
	key := keyFrom(1)
	whole, keys := signedLog(t, key, 1), []hal.Key{hal.Key(key[ed25519.SeedSize:])}
	for first, lines := range map[uint64]uint64{1: 4, 3: 2} {
		v := verify(t, signedLog(t, key, first), Head{})
		if v.RequireWhole(keys); !v.OK || v.First != first || v.Lines != lines || v.Checkpoints != 1 || v.SignedBy != keys[0] {
			t.Errorf("%+v", v)
		}
	}
	altered := bytes.Replace(whole[1], []byte("two"), []byte("2"), 1)
	padded := bytes.Replace(whole[4], []byte(hashOpen), []byte(`,"note":"x"`+hashOpen), 1)
	for _, c := range []struct {
		want string
		log  [][]byte
	}{
		{"its end was cut off", whole[:4]},
		{"its end was cut off", whole[:3]},
		{"its start was cut off", whole[2:]},
		{"record 1 is missing", whole[1:]},
		{"record 4 is missing", slices.Concat(whole[:3], whole[4:])},
		{"lines after", append(slices.Clone(whole), whole[3])},
		{"signature in record 3", rebuilt(whole[0], altered, whole[2], whole[3], whole[4])},
		{"signature in record 3", rebuilt(whole[0], whole[1], whole[4])},
		{"signature in record 5", rebuilt(whole[0], whole[1], whole[2], whole[3], padded)},
		{"another key", signedLog(t, keyFrom(2), 1)},
		{"not signed", signedLog(t, nil, 1)},
	} {
		v := verify(t, c.log, Head{})
		if v.RequireWhole(keys); v.OK || !strings.Contains(v.Fault, c.want) {
			t.Errorf("got %+v, want %q", v, c.want)
		}
	}
}
