package sedap

import (
	"encoding/base64"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

// The format has no escapes, so a field is either base64 or put through plain.

const (
	maxNameBytes  = 64
	maxPlainBytes = 256
	maxTextBytes  = 6144 // 8,192 in base64
)

// A contact is a thing on the map.
type contact struct {
	id       string
	lat, lon float64
	deleted  bool

	name, symbol, comment string
}

// The places of a CONTACT's fields after the header. The others stay empty.
const (
	contactID      = 0
	contactDeleted = 1
	contactLat     = 2
	contactLon     = 3
	contactName    = 16
	contactSource  = 17
	contactSymbol  = 18
	contactComment = 22
)

// A textType says how loudly a TEXT is shown.
type textType int

const (
	alert  textType = 1
	notice textType = 3
)

// A writer makes lines, without their ends, and numbers them.
type writer struct {
	sender, classification, version string
	numbers                         map[string]int // the last of each type of message
}

func (w *writer) heartbeat(at time.Time) string { return w.line("HEARTBEAT", at) }

func (w *writer) contact(at time.Time, c contact) string {
	fields := [...]string{
		contactID:      plain(c.id, maxPlainBytes),
		contactDeleted: strings.ToUpper(strconv.FormatBool(c.deleted)),
		contactLat:     degrees(c.lat),
		contactLon:     degrees(c.lon),
		contactName:    plain(c.name, maxNameBytes),
		contactSource:  "M", // manual
		contactSymbol:  c.symbol,
		contactComment: encoded(c.comment),
	}
	if c.deleted {
		return w.line("CONTACT", at, fields[:contactLon+1]...)
	}
	return w.line("CONTACT", at, fields[:]...)
}

// text is to everyone. Its reference is a contact's id, or empty.
func (w *writer) text(at time.Time, t textType, words, reference string) string {
	layout := "%02d"
	if w.version == policy.SEDAP10 {
		layout = "%d"
	}
	return w.line("TEXT", at, "", fmt.Sprintf(layout, t), "BASE64", encoded(words), plain(reference, maxPlainBytes))
}

func (w *writer) line(name string, at time.Time, fields ...string) string {
	w.numbers[name] = (w.numbers[name] + 1) % 0x80
	header := fmt.Sprintf("%s;%02X;%012X;%s;%s;;;", name, w.numbers[name], max(0, at.UnixMilli()), w.sender, w.classification)
	return strings.TrimRight(header+strings.Join(fields, ";"), ";")
}

func degrees(d float64) string { return strconv.FormatFloat(math.Round(d*1e7)/1e7, 'f', -1, 64) }

func encoded(text string) string {
	return base64.StdEncoding.EncodeToString([]byte(radiotext.Cut(strings.ToValidUTF8(text, "\uFFFD"), maxTextBytes)))
}

// plain is text in printable ASCII, which reads the same in ISO-8859-1 and UTF-8, without separators.
func plain(text string, limit int) string {
	ascii := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r): // an accent
			return -1
		case r == ';', r == '#', unicode.IsControl(r):
			return ' '
		case r > unicode.MaxASCII:
			return '?'
		}
		return r
	}, norm.NFKD.String(text))
	return radiotext.Cut(strings.Join(strings.Fields(ascii), " "), limit)
}
