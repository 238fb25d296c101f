package radiotext

import "strings"

// A Phrase is a sequence of words to look for. Letter case, accents and
// punctuation do not matter.
type Phrase struct {
	words []string
	stem  bool // the last word need only begin the same
}

// ParsePhrase reads a phrase such as "heart attack", or "bleed*" for every word
// that begins so. It reports false for a text with no word in it.
func ParsePhrase(text string) (Phrase, bool) {
	p := Phrase{stem: strings.HasSuffix(text, "*")}
	for _, w := range Words(text) {
		p.words = append(p.words, w.Folded)
	}
	return p, len(p.words) > 0
}

// Len is the number of words in the phrase.
func (p Phrase) Len() int { return len(p.words) }

func (p Phrase) String() string { return strings.Join(p.words, " ") }

// Begins reports whether words begins with the phrase.
func (p Phrase) Begins(words []Word) bool {
	if len(words) < len(p.words) {
		return false
	}
	for i, want := range p.words {
		got := words[i].Folded
		isStem := p.stem && i == len(p.words)-1
		if got != want && (!isStem || !strings.HasPrefix(got, want)) {
			return false
		}
	}
	return true
}

// Near reports whether a one-word phrase differs from w by at most one letter
// added, dropped or changed, or by two neighbours swapped.
func (p Phrase) Near(w Word) bool {
	if len(p.words) != 1 {
		return false
	}
	a, b := []rune(p.words[0]), []rune(w.Folded)
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || (len(a) <= 1 && len(b) <= 1)
}

// Phrases is a set of phrases. The zero value is empty and ready for use.
type Phrases struct {
	byInitial map[byte][]Phrase
}

// Add puts a phrase in the set.
func (s *Phrases) Add(p Phrase) {
	if s.byInitial == nil {
		s.byInitial = map[byte][]Phrase{}
	}
	key := initial(p.words[0])
	s.byInitial[key] = append(s.byInitial[key], p)
}

func initial(word string) byte {
	if word == "" {
		return 0
	}
	return word[0]
}

// In reports whether any of the phrases occurs among words.
func (s Phrases) In(words []Word) bool {
	for i, w := range words {
		for _, p := range s.byInitial[initial(w.Folded)] {
			if p.Begins(words[i:]) {
				return true
			}
		}
	}
	return false
}

// Are reports whether words are exactly one of the phrases.
func (s Phrases) Are(words []Word) bool {
	if len(words) == 0 {
		return false
	}
	for _, p := range s.byInitial[initial(words[0].Folded)] {
		if p.Len() == len(words) && p.Begins(words) {
			return true
		}
	}
	return false
}
