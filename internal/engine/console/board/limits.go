package board

import (
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Limits in bytes. Dispatch would cut a longer name or text, and half an
// instruction can mean its opposite, so the board refuses it instead.
const (
	maxWords = 3 * hal.MaxText
	maxName  = 40
	maxLabel = 100
)

func invalid(format string, args ...any) error {
	return api.Errorf(http.StatusBadRequest, format, args...)
}

func checkLength(what, text string, limit int) error {
	if len(text) > limit {
		return invalid("the %s has %d bytes: shorten it to %d", what, len(text), limit)
	}
	return nil
}

// checkText vets words that are to go on the air by themselves.
func checkText(words string) error {
	if radiotext.Clean(words) == "" {
		return invalid("there is no text to send")
	}
	return checkLength("text", words, maxWords)
}
