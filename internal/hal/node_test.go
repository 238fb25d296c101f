package hal

import (
	"strings"
	"testing"
)

func TestANodeIDThatMayBeWrongIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"!aabbccd":    "7 digits",
		"!aabbccdde":  "9 digits",
		"04081234":    "hex or decimal",
		"4294967296":  "not a node id",
		"!ffffffff":   "reserved",
		"0":           "reserved",
		"Engine 22":   "not a node id",
		"":            "not a node id",
		"0x1aabbccdd": "not a node id",
	} {
		if id, err := ParseNodeID(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseNodeID(%q) = %v, %v", text, id, err)
		}
	}
}

func TestTheSystemClockKeepsItsBootAndNeverRunsBack(t *testing.T) {
	clock := SystemClock()
	if a, b := clock.Read(), clock.Read(); a.Boot == "" || a.Boot != b.Boot || b.Uptime < a.Uptime {
		t.Errorf("%+v, then %+v", a, b)
	}
}

func FuzzParseNodeID(f *testing.F) {
	f.Add("!0408A160")
	f.Add("2864434397")
	f.Fuzz(func(t *testing.T, text string) {
		id, err := ParseNodeID(text)
		if again, _ := ParseNodeID(id.String()); err == nil && again != id {
			t.Errorf("%q is %s, which reads back as %s", text, id, again)
		}
	})
}

func FuzzParseKey(f *testing.F) {
	f.Add("base64:" + Key{1, 2, 3}.String())
	f.Fuzz(func(t *testing.T, text string) {
		key, err := ParseKey(text)
		if again, _ := ParseKey(key.String()); err == nil && again != key {
			t.Errorf("%q is %s, which reads back as %s", text, key, again)
		}
	})
}
