package radiotext

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Word is a run of letters or of digits. In scripts that are written without
// spaces, each character is a word.
type Word struct {
	Folded     string // lower case, without accents or full-width forms
	Start, End int    // byte offsets in the text
}

// Number is the word's value, if it is a whole number of ordinary size.
func (w Word) Number() (int, bool) {
	if len(w.Folded) > 9 || w.Folded == "" || w.Folded[0] > '9' {
		return 0, false
	}
	n, err := strconv.Atoi(w.Folded)
	return n, err == nil
}

type class int

const (
	separator class = iota
	letter
	digit
	ideograph
	mark // belongs to the character before it
)

func classify(r rune) class {
	switch {
	case unicode.IsDigit(r):
		return digit
	case r < utf8.RuneSelf && !unicode.IsLetter(r):
		return separator
	case r < utf8.RuneSelf:
		return letter
	case unicode.IsMark(r):
		return mark
	case !unicode.IsLetter(r):
		return separator
	case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer):
		return ideograph
	}
	return letter
}

// Words finds the words of a text.
func Words(text string) []Word {
	words := make([]Word, 0, len(text)/4+1)
	start, current := 0, separator
	finish := func(end int) {
		if current != separator {
			words = append(words, Word{Folded: fold(text[start:end]), Start: start, End: end})
		}
	}
	for i, r := range text {
		next := classify(r)
		if next == mark || (next == current && next != ideograph) {
			continue
		}
		finish(i)
		start, current = i, next
	}
	finish(len(text))
	return words
}

func fold(word string) string {
	if utf8.RuneCountInString(word) == len(word) {
		return strings.ToLower(word)
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(accents, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(word))
}

// accents are the marks that people leave out when they type in a hurry, with
// those that turn a digit into a keycap emoji. Marks that spell vowels stay.
var accents = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0300, Hi: 0x036f, Stride: 1},
	{Lo: 0x20e3, Hi: 0x20e3, Stride: 1},
	{Lo: 0xfe00, Hi: 0xfe0f, Stride: 1},
}}

// Bang reports whether an exclamation mark comes before the first word, which
// is how a command starts. A pasted node id such as !911abcde is not one.
func Bang(text string, words []Word) bool {
	if len(words) == 0 || !strings.ContainsAny(text[:words[0].Start], "!！¡❗❕‼﹗") {
		return false
	}
	first, _, _ := strings.Cut(text[words[0].Start:], " ")
	return len(first) != 8 || strings.Trim(first, "0123456789abcdef") != ""
}

// After is the text that follows a word, less the punctuation that clings to
// it. A minus sign is kept for the sake of coordinates.
func After(text string, w Word) string {
	rest := strings.TrimLeft(text[w.End:], "!！?？.。,，:：; ")
	return strings.TrimPrefix(rest, "- ")
}
