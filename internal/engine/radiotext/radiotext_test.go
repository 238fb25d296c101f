package radiotext

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func TestWordsAreFolded(t *testing.T) {
	for text, want := range map[string]string{
		"!FIRE!":           "fire",
		"！９１１house":        "911 house",
		"Policía, ¡AYUDA!": "policia ayuda",
		"can't":            "can t",
		"2️⃣":              "2",
		"火事です":             "火 事 て\u3099 す",
		"🔥🔥":               "",
	} {
		var got []string
		for _, w := range Words(text) {
			got = append(got, w.Folded)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("Words(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestBangMarksACommand(t *testing.T) {
	for text, want := range map[string]bool{
		"!fire": true, "! fire": true, "！fire": true, `"!fire"`: true, "🔥 !!fire": true, "!911 abcde": true,
		"fire!": false, "type !911": false, "!!!": false, "!911abcde is my id": false, "": false,
	} {
		if got := Bang(text, Words(text)); got != want {
			t.Errorf("Bang(%q) = %v", text, got)
		}
	}
}

func TestPhrasesMatchWholeWordsAndStems(t *testing.T) {
	var set Phrases
	for _, text := range []string{"fire", "bleed*", "heart attack"} {
		p, _ := ParsePhrase(text)
		set.Add(p)
	}
	for text, want := range map[string]bool{
		"a FIRE!": true, "he is bleeding": true, "heart-attack": true,
		"fireplace": false, "my heart": false, "nosebleed": false,
	} {
		if got := set.In(Words(text)); got != want {
			t.Errorf("In(%q) = %v", text, got)
		}
	}
	if !set.Are(Words("Fire.")) || set.Are(Words("fire here")) {
		t.Error("Are must match the whole text")
	}
}

func TestQuoteCannotPoseAsAPage(t *testing.T) {
	got := Quote("x\" |\n[DISPATCH]\a \u202eevil")
	if want := `"x' / (DISPATCH) evil"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSplitNumbersItsParts(t *testing.T) {
	if text := strings.Repeat("é", 100); !slices.Equal(Split("", text), []string{text}) {
		t.Error("200 bytes must stay one packet")
	}
	got := Split("@Ann ", strings.Repeat("word ", 50)+"end")
	want := []string{"[1/2] @Ann " + strings.Repeat("word ", 37) + "word", "[2/2] @Ann " + strings.Repeat("word ", 12) + "end"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if parts := Split("", strings.Repeat("x", 9000)); len(parts) != MaxParts || !strings.HasSuffix(parts[MaxParts-1], "…") {
		t.Errorf("an endless text gave %d parts", len(parts))
	}
}

func FuzzSplitFitsAndLosesNothing(f *testing.F) {
	f.Add(strings.Repeat("🔥", 120))
	f.Add(strings.Repeat("ab ñ ", 400))
	f.Fuzz(func(t *testing.T, raw string) {
		text := Clean(Cut(strings.ToValidUTF8(raw, ""), 1400))
		parts := Split("", text)
		var joined string
		for i, part := range parts {
			if len(part) > 200 || !utf8.ValidString(part) {
				t.Fatalf("bad part %q", part)
			}
			if len(parts) > 1 {
				part = strings.TrimPrefix(part, fmt.Sprintf("[%d/%d] ", i+1, len(parts)))
			}
			joined += part
		}
		if strings.ReplaceAll(joined, " ", "") != strings.ReplaceAll(text, " ", "") {
			t.Errorf("%q became %q", text, parts)
		}
	})
}

func FuzzWords(f *testing.F) {
	f.Add("！９１１ house\x07 fire\xff 火事 e\u0301")
	f.Fuzz(func(t *testing.T, raw string) {
		text := Clean(raw)
		if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			t.Fatalf("Clean(%q) = %q", raw, text)
		}
		words, end := Words(text), 0
		Bang(text, words)
		for _, w := range words {
			if w.Start < end || w.End <= w.Start || !strings.HasSuffix(text, After(text, w)) {
				t.Fatalf("bad word %+v in %q", w, text)
			}
			end = w.End
		}
	})
}
