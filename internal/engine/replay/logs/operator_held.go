package logs

import (
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// The Operator logs a position only with a dispatch, after it has paused two
// seconds for each responder. A text is held back in case one follows.
const (
	holdFor = time.Minute
	maxHeld = 1000 // texts, for a log whose clock stands still
)

// A heldText is an rx line that may yet be given a position.
type heldText struct {
	line       int
	time       time.Time
	at         event.Tick
	sender     hal.NodeID
	name, body string
	dispatched bool
	position   *geo.Point
}

// operatorCalls are the first words that make The Operator log a position.
var operatorCalls = []string{"!police", "!fire", "!ems", "!help", "!sos", "!911", "1", "2", "3", "4"}

// causeOfDispatch picks among a sender's recent texts that have had no dispatch:
// the oldest that is a call, or else the newest.
func causeOfDispatch(held []heldText, sender hal.NodeID, now event.Tick) (newest *heldText) {
	for i := range held {
		text := &held[i]
		if text.sender != sender || text.dispatched || now.Sub(text.at) > holdFor {
			continue
		}
		word, _, _ := strings.Cut(strings.TrimSpace(text.body), " ")
		if slices.Contains(operatorCalls, strings.ToLower(word)) {
			return text
		}
		newest = text
	}
	return newest
}
