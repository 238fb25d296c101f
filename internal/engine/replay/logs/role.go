package logs

import (
	"slices"
	"strings"
	"unicode"
)

// A role is what a column is read for.
type role int

const (
	timeRole role = iota
	dateRole
	kindRole
	latRole
	lonRole
	textRole
	roleCount
)

// roleKeys are the keys of --columns.
var roleKeys = []string{"time", "date", "kind", "lat", "lon", "text"}

func (r role) String() string { return roleKeys[r] }

// usualNames are header names without case, spaces or punctuation, best first.
var usualNames = [roleCount][]string{
	timeRole: {"timestamp", "datetime", "calldatetime", "calltime", "timeofcall", "received", "receiveddttm", "time", "ts", "when"},
	dateRole: {"calldate", "dateofcall", "date", "day"},
	kindRole: {
		"kind", "calltype", "incidenttype", "eventtype", "type", "title", "category", "nature", "natureofcall",
		"problem", "discipline", "service", "agency", "reason", "complaint", "description",
	},
	latRole:  {"latitude", "lat", "y", "ycoord", "ycoordinate", "pointy", "geoy", "northing"},
	lonRole:  {"longitude", "lon", "lng", "long", "x", "xcoord", "xcoordinate", "pointx", "geox", "easting"},
	textRole: {"text", "message", "narrative", "comments", "comment", "remarks", "notes", "details", "description", "desc"},
}

// usualWords mark a role wherever they stand in a longer name.
var usualWords = [roleCount][]string{
	timeRole: {"time", "timestamp", "datetime", "dttm", "date"},
	dateRole: {"date"},
	kindRole: {"kind", "type", "category", "nature", "problem"},
	latRole:  {"latitude", "lat"},
	lonRole:  {"longitude", "lon", "lng", "long"},
	textRole: {"narrative", "comments", "remarks", "notes", "description", "desc"},
}

// A call history has many times. These stems mark the one when the call came,
// and those of what happened afterwards.
var (
	earlyStems = []string{"receiv", "call", "creat", "report", "alarm", "open", "start", "incident"}
	laterStems = []string{"dispatch", "assign", "enroute", "route", "arriv", "scene", "clear", "clos", "end", "updat", "modif", "export", "load", "birth"}
)

// Ranks of a name for a role. Lower is better, and usualNames come before all.
const (
	earlyWord = 100 + iota
	usualWord
	laterWord
	unnamed
)

func (r role) rank(name string) int {
	parts := nameWords(name)
	if i := slices.Index(usualNames[r], strings.Join(parts, "")); i >= 0 {
		return i
	}
	has := func(stems []string) bool {
		return slices.ContainsFunc(parts, func(word string) bool {
			return slices.ContainsFunc(stems, func(stem string) bool { return strings.HasPrefix(word, stem) })
		})
	}
	switch {
	case !slices.ContainsFunc(parts, func(word string) bool { return slices.Contains(usualWords[r], word) }):
		return unnamed
	case has(laterStems):
		return laterWord
	case has(earlyStems):
		return earlyWord
	}
	return usualWord
}

// nameWords splits "CallTime" as well as "call_time".
func nameWords(name string) []string {
	var spaced strings.Builder
	var previous rune
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	return words(spaced.String())
}

// words are the runs of letters and digits in text, in lower case.
func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r)
	})
}

func sameName(a, b string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(a), " "), strings.Join(strings.Fields(b), " "))
}
