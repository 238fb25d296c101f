package speech

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/tocsin-mesh/tocsin/sdk"
)

// ErrNoWords means that the server worked, and heard nobody speak.
var ErrNoWords = errors.New("the transcription server heard no words")

// Transcript reads a server's answer as one line of text.
func Transcript(r sdk.HTTPResponse) (string, error) {
	if r.Status != 200 {
		return "", fmt.Errorf("the transcription server answered %d%s: %s", r.Status, remedies[r.Status], excerpt(r.Body))
	}
	var answer struct {
		Text *string `json:"text"`
	}
	// Some releases of whisper.cpp report an error with status 200.
	if err := json.Unmarshal(r.Body, &answer); err != nil || answer.Text == nil {
		return "", fmt.Errorf("the transcription server's answer is no transcript: %s", excerpt(r.Body))
	}
	text := oneLine(strings.ReplaceAll(*answer.Text, "[BLANK_AUDIO]", " "))
	if !hasWords(text) {
		return "", ErrNoWords
	}
	return text, nil
}

var remedies = map[int]string{
	401: " (check its key)",
	404: " (check the model, and the url: an OpenAI-style one ends in /v1)",
	503: " (it may still be loading its model)",
}

// hasWords looks past Whisper's notes on other sounds, such as "(wind blowing)".
func hasWords(text string) bool {
	inNote := false
	for _, r := range text {
		switch {
		case r == '[' || r == '(':
			inNote = true
		case r == ']' || r == ')':
			inNote = false
		case !inNote && (unicode.IsLetter(r) || unicode.IsDigit(r)):
			return true
		}
	}
	return false
}

func oneLine(text string) string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(text, isGap), " ")
}

func excerpt(body []byte) string {
	return oneLine(strings.ToValidUTF8(string(body[:min(len(body), 200)]), ""))
}
