package render

import (
	"io"
	"strings"
	"unicode/utf8"
)

// columns is the longest line of text.
const columns = 88

// A sheet is plain text in the making.
type sheet struct{ lines []string }

// put adds text, wrapped to hang under its own start. Empty text adds nothing.
func (s *sheet) put(prefix, text string) {
	s.hang(prefix, strings.Repeat(" ", len(prefix)), text)
}

// hang is put with another prefix, of the same width, for the later lines.
func (s *sheet) hang(first, later, text string) {
	for _, line := range wrap(text, columns-len(first)) {
		s.lines = append(s.lines, first+line)
		first = later
	}
}

func (s *sheet) putAll(prefix string, texts []string) {
	for _, text := range texts {
		s.put(prefix, text)
	}
}

// gap leaves one empty line, however often it is called.
func (s *sheet) gap() {
	if n := len(s.lines); n > 0 && s.lines[n-1] != "" {
		s.lines = append(s.lines, "")
	}
}

func (s *sheet) heading(title string) {
	s.gap()
	s.lines = append(s.lines, title, strings.Repeat("-", len(title)))
}

func (s *sheet) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, strings.TrimRight(strings.Join(s.lines, "\n"), "\n")+"\n")
	return err
}

// wrap breaks text at spaces, and inside a word only if no line can hold it.
func wrap(text string, width int) (lines []string) {
	for utf8.RuneCountInString(text) > width {
		end := len(string([]rune(text)[:width]))
		if space := strings.LastIndexByte(text[:end+1], ' '); space > 0 {
			end = space
		}
		lines = append(lines, text[:end])
		text = strings.TrimLeft(text[end:], " ")
	}
	if text != "" {
		lines = append(lines, text)
	}
	return lines
}
