package review

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// maxTermBytes bounds each parameter of a search.
const maxTermBytes = 200

// peopleKeys are those under which a line names a node, a responder or a user.
var peopleKeys = []string{
	"sender", "phone", "from", "to", "node", "routed_to", "paged", "told", "responder", "by", "client", "locked_by", "lifted_by",
}

// bookkeepingKeys are those in which words are not looked for.
var bookkeepingKeys = []string{"ts", "time", "seq", "at_ns", "revision", "hash", "key"}

// A period includes its start and not its end. Either may be zero, for no bound.
type period struct{ since, until time.Time }

func parsePeriod(query url.Values, zone *time.Location) (p period, err error) {
	if p.since, err = parseBound(query, "since", zone); err != nil {
		return p, err
	}
	if p.until, err = parseBound(query, "until", zone); err != nil {
		return p, err
	}
	if !p.until.IsZero() && !p.until.After(p.since) {
		return p, errors.New("the period ends before it begins: make until later than since")
	}
	return p, nil
}

func parseBound(query url.Values, name string, zone *time.Location) (time.Time, error) {
	if query.Get(name) == "" {
		return time.Time{}, nil
	}
	bound, err := policy.ParseTime(query.Get(name), zone)
	if err != nil {
		return bound, fmt.Errorf("%s is not a time: write it as 2026-03-01, 2026-03-01T22:00 or in RFC 3339", name)
	}
	return bound, nil
}

func (p period) holds(t time.Time) bool {
	return !t.Before(p.since) && (p.until.IsZero() || t.Before(p.until))
}

// parseNumber gives 0 for a parameter that is absent.
func parseNumber(name, text string) (int, error) {
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 1) {
		return 0, fmt.Errorf("%s must be a whole number from 1 up", name)
	}
	return n, nil
}

// A filter is a search. A line must meet every part that is set.
type filter struct {
	period
	types    []string
	inputs   bool
	words    []string // in lower case, like who
	who      string
	incident string
	// traces are what the bytes of a line must hold, in lower case, to be worth decoding.
	traces [][]byte
}

func parseFilter(query url.Values, zone *time.Location) (f filter, err error) {
	for _, p := range filterParameters {
		if term := query.Get(p.Name); len(term) > maxTermBytes || !utf8.ValidString(term) {
			return f, fmt.Errorf("%s must be text of at most %d bytes", p.Name, maxTermBytes)
		}
	}
	if f.period, err = parsePeriod(query, zone); err != nil {
		return f, err
	}
	number, err := parseNumber("incident", strings.TrimPrefix(strings.TrimSpace(query.Get("incident")), "#"))
	if err != nil {
		return f, err
	}
	f.types = strings.Fields(strings.ReplaceAll(query.Get("type"), ",", " "))
	f.inputs = query.Get("inputs") == "true"
	f.words = strings.Fields(strings.ToLower(query.Get("words")))
	f.who = strings.ToLower(strings.TrimSpace(query.Get("who")))

	for _, term := range append(strings.Fields(f.who), f.words...) {
		quoted, _ := json.Marshal(term) // a string always encodes
		f.traces = append(f.traces, quoted[1:len(quoted)-1])
	}
	if number > 0 {
		f.incident = strconv.Itoa(number)
		f.traces = append(f.traces, []byte(`"incident":`+f.incident))
	}
	return f, nil
}

func (f filter) matches(l line) bool {
	if !f.takesType(l.lineType()) || (f.period != period{} && !f.holds(l.time())) {
		return false
	}
	if len(f.traces) == 0 {
		return true
	}
	lower := bytes.ToLower(l)
	lacks := func(trace []byte) bool { return !bytes.Contains(lower, trace) }
	return !slices.ContainsFunc(f.traces, lacks) && f.matchesValues(l)
}

func (f filter) takesType(lineType string) bool {
	if lineType == audit.TypeInput && f.inputs {
		return true
	}
	if len(f.types) > 0 {
		return slices.Contains(f.types, lineType)
	}
	return lineType != audit.TypeInput
}

func (f filter) matchesValues(l line) bool {
	words, who, incident := slices.Clone(f.words), f.who == "", f.incident == ""
	for key, value := range l.values() {
		value = strings.ToLower(value)
		who = who || f.names(key, value)
		incident = incident || (key == "incident" && value == f.incident)
		if !slices.Contains(bookkeepingKeys, key) {
			words = slices.DeleteFunc(words, func(word string) bool { return strings.Contains(value, word) })
		}
	}
	return who && incident && len(words) == 0
}

func (f filter) names(key, value string) bool {
	if key == "routed_to" {
		return slices.Contains(strings.Split(value, ","), f.who)
	}
	return slices.Contains(peopleKeys, key) && (value == f.who || value == "dispatcher "+f.who)
}
