package fireline

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A refusal is the text of an ERROR.
type refusal string

func (r refusal) Error() string { return string(r) }

func refusalf(format string, args ...any) error { return refusal(fmt.Sprintf(format, args...)) }

// Clients may match on these texts, which the protocol fixes.
const (
	errJSON     refusal = "Invalid JSON"
	errHello    refusal = "CLIENT_HELLO requires incidentId and responderId"
	errNoHello  refusal = "Must send CLIENT_HELLO before other messages"
	errNoMsgID  refusal = "Missing msgId (required for reliability)"
	errPosition refusal = "Invalid lat/lng"
	errNoText   refusal = "CHAT_SEND requires text"
)

const errTooFast refusal = "Too many messages: send this one again in a second"

// A request is a frame from a client. Its fields are kept raw, because the
// protocol is JavaScript's: names match exactly, and values are loosely typed.
type request struct {
	Type   string
	MsgID  string // empty if it is absent, blank or not a string
	fields map[string]json.RawMessage
	size   int
}

func parse(data []byte) (request, error) {
	req := request{size: len(data)}
	// Bad UTF-8 would make every browser that it was relayed to hang up.
	if !utf8.Valid(data) || json.Unmarshal(data, &req.fields) != nil || req.fields == nil {
		return request{}, errJSON
	}
	req.Type = req.text("type")
	if id := req.text("msgId"); strings.TrimSpace(id) != "" {
		req.MsgID = id
	}
	return req, nil
}

// text is a field if it is a string.
func (r request) text(name string) (text string) {
	_ = json.Unmarshal(r.fields[name], &text) // anything else counts as absent
	return text
}

// coerced is a field if it is a string, or its spelling if it is a number or a boolean.
func (r request) coerced(name string) string {
	raw := string(r.fields[name])
	if _, isNumber := r.number(name); isNumber || raw == "true" || raw == "false" {
		return raw
	}
	return r.text(name)
}

func (r request) number(name string) (float64, bool) {
	var n *float64
	if json.Unmarshal(r.fields[name], &n) != nil || n == nil {
		return 0, false
	}
	return *n, true
}

// seat reads a CLIENT_HELLO.
func (r request) seat() (room, name string, err error) {
	room, name = r.coerced("incidentId"), r.coerced("responderId")
	switch {
	case room == "" || name == "":
		return "", "", errHello
	case !isName(room) || !isName(name):
		return "", "", refusalf("incidentId and responderId must be at most %d bytes of printable text, with no angle bracket and no space at either end", maxName)
	case strings.HasPrefix(name, "#"):
		return "", "", refusal("A responderId cannot begin with #, which marks the gateway and its incidents")
	}
	return room, name, nil
}

func isName(name string) bool {
	unfit := func(c rune) bool { return c == '<' || c == '>' || !unicode.IsPrint(c) }
	return len(name) <= maxName && name == strings.TrimSpace(name) && !strings.ContainsFunc(name, unfit)
}

// input reads any other message as what it tells the gateway.
func (r request) input(room, client string) (in event.LAN, err error) {
	in = event.LAN{Room: room, Client: client, MsgID: r.MsgID}
	if len(r.MsgID) > maxMsgID {
		return in, refusalf("A msgId must be at most %d bytes", maxMsgID)
	}
	switch r.Type {
	case typeLocation:
		in.Type = event.LANLocation
		in.Fix, err = r.fix()
	case typeRaise:
		in.Type, in.Text = event.LANRaise, radiotext.Cut(r.text("note"), maxNote)
	case typeClear:
		in.Type = event.LANClear
	case typeChat:
		in.Text = r.coerced("text")
		in.Type, err = chatType(in.Text)
	case typeJoined, typeAck, typeError, typeSnapshot, typeJoin, typeLeave:
		err = refusalf("Only the server sends %s", r.Type)
	default:
		in.Type, in.Text = event.LANOther, r.Type
		if r.size > maxRelayed || len(r.Type) > maxName {
			err = refusalf("A message of another type must be at most %d bytes, and its type at most %d", maxRelayed, maxName)
		}
	}
	return in, err
}

func chatType(text string) (event.LANType, error) {
	switch {
	case text == "":
		return "", errNoText
	case len(text) > maxChat:
		return "", refusalf("CHAT_SEND text must be at most %d bytes: send it in parts", maxChat)
	case strings.HasPrefix(strings.TrimSpace(text), "!"):
		return event.LANCommand, nil
	}
	return event.LANChat, nil
}

func (r request) fix() (*hal.Fix, error) {
	lat, hasLat := r.number("lat")
	lon, hasLon := r.number("lng")
	if !hasLat || !hasLon || math.Abs(lat) > 90 || math.Abs(lon) > 180 {
		return nil, errPosition
	}
	accuracy, _ := r.number("accuracy")
	ageMs, _ := r.number("ageMs")
	return &hal.Fix{
		Lat:         lat,
		Lon:         lon,
		Uncertainty: min(max(accuracy, 0), maxAccuracy),
		Age:         time.Duration(min(max(ageMs, 0), float64(maxFixAge.Milliseconds()))) * time.Millisecond,
	}, nil
}
