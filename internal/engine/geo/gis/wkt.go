package gis

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A wkt is a node of well-known text, such as UNIT["Foot_US",0.3048006].
type wkt struct {
	keyword  string
	values   []string
	children []*wkt
}

var wktToken = regexp.MustCompile(`"[^"]*"|\w+\s*[\[(]|[\])]|[^\s,"\[\]()]+`)

// parseWKT gives a nameless root, since ESRI may put two systems side by side.
func parseWKT(text string) (root *wkt, ok bool) {
	open := []*wkt{{}}
	for _, token := range wktToken.FindAllString(text, -1) {
		top := open[len(open)-1]
		switch token[len(token)-1] {
		case '[', '(':
			child := &wkt{keyword: strings.ToUpper(strings.TrimSpace(token[:len(token)-1]))}
			top.children, open = append(top.children, child), append(open, child)
		case ']', ')':
			open = open[:len(open)-1]
		default:
			top.values = append(top.values, strings.Trim(token, `"`))
		}
		if len(open) == 0 || len(open) > maxDepth {
			return nil, false
		}
	}
	return open[0], len(open) == 1
}

// child gives an empty node when there is none, so that calls can be chained.
func (w *wkt) child(keyword string) *wkt {
	for _, c := range w.children {
		if c.keyword == keyword {
			return c
		}
	}
	return &wkt{}
}

func (w *wkt) exists() bool { return w.keyword != "" }

func (w *wkt) name() string {
	if len(w.values) == 0 {
		return ""
	}
	return w.values[0]
}

// key is the name without case or punctuation, in which ESRI and OGC differ.
func (w *wkt) key() string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(w.name()))
}

// number is NaN when value i is missing or is no number.
func (w *wkt) number(i int) float64 {
	if i < len(w.values) {
		if n, err := strconv.ParseFloat(w.values[i], 64); err == nil && !math.IsInf(n, 0) {
			return n
		}
	}
	return math.NaN()
}
