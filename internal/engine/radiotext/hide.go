package radiotext

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// hidden stands in a text for a name or an id that is not shared.
const hidden = "[caller]"

// Hide replaces each secret where it stands as whole words, in any letter case.
func Hide(text string, secrets []string) string {
	var out strings.Builder
	for rest, afterWord := text, false; rest != ""; {
		if length := secretAt(rest, secrets, afterWord); length > 0 {
			out.WriteString(hidden)
			rest, afterWord = rest[length:], false
			continue
		}
		r, size := utf8.DecodeRuneInString(rest)
		out.WriteString(rest[:size])
		rest, afterWord = rest[size:], joinsWord(r)
	}
	return out.String()
}

// secretAt is the length of the longest secret that text begins with.
func secretAt(text string, secrets []string, afterWord bool) (length int) {
	for _, secret := range secrets {
		if len(secret) <= length || len(secret) > len(text) || !strings.EqualFold(text[:len(secret)], secret) {
			continue
		}
		first, _ := utf8.DecodeRuneInString(secret)
		last, _ := utf8.DecodeLastRuneInString(secret)
		next, _ := utf8.DecodeRuneInString(text[len(secret):])
		if isPart := (afterWord && joinsWord(first)) || (joinsWord(last) && joinsWord(next)); !isPart {
			length = len(secret)
		}
	}
	return length
}

// joinsWord is false for the letters of scripts that are written without spaces, which have no case.
func joinsWord(r rune) bool { return unicode.IsUpper(r) || unicode.IsLower(r) || unicode.IsDigit(r) }
