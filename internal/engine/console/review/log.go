package review

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// chunk is how many lines are read from the store at once.
const chunk = 512

// A source is a log that can be read in pieces. A Gateway is one.
type source interface {
	LogSpan() (first, last uint64, err error)
	LogLines(first, last uint64) ([][]byte, error)
}

// A scan reads a log as far as it had got when the scan began.
type scan struct {
	ctx   context.Context
	log   source
	start uint64
	end   uint64
	err   error // why the lines stopped early
}

func newScan(ctx context.Context, log source) *scan {
	start, end, err := log.LogSpan()
	return &scan{ctx: ctx, log: log, start: start, end: end, err: err}
}

func (s *scan) read(first, last uint64) (lines [][]byte) {
	if s.err = cmp.Or(s.err, s.ctx.Err()); s.err == nil {
		lines, s.err = s.log.LogLines(first, last)
	}
	return lines
}

// readAll is read for one who must not miss lines that were pruned meanwhile.
func (s *scan) readAll(first, last uint64) [][]byte {
	lines := s.read(first, last)
	if s.err == nil && uint64(len(lines)) != last-first+1 {
		s.err = store.ErrOvertaken
	}
	return lines
}

// from yields the lines from a number on, oldest first.
func (s *scan) from(first uint64) iter.Seq[line] {
	return func(yield func(line) bool) {
		for first = max(first, s.start); first <= s.end && s.err == nil; first += chunk {
			for _, l := range s.read(first, min(first+chunk-1, s.end)) {
				if !yield(l) {
					return
				}
			}
		}
	}
}

// before yields the lines before a number, newest first.
func (s *scan) before(next uint64) iter.Seq[line] {
	return func(yield func(line) bool) {
		for next = min(next, s.end+1); next > s.start && s.err == nil; {
			last := next - 1
			next = max(next, chunk+1) - chunk
			for _, l := range slices.Backward(s.read(next, last)) {
				if !yield(l) {
					return
				}
			}
		}
	}
}

// A line is one of the log's, as it was written. What every line starts with
// can be had without decoding it, which is what makes a scan quick.
type line []byte

// first returns the first value under a key. It suits only the keys that come
// before any free text, whose values have no comma or quotation mark in them.
func (l line) first(key string) []byte {
	_, rest, _ := bytes.Cut(l, []byte(`"`+key+`":`))
	rest = bytes.TrimPrefix(rest, []byte(`"`))
	return rest[:max(0, bytes.IndexAny(rest, `",}`))]
}

func (l line) lineType() string { return string(l.first("type")) }
func (l line) revision() string { return string(l.first("revision")) }

func (l line) seq() uint64 {
	seq, _ := strconv.ParseUint(string(l.first("seq")), 10, 64)
	return seq
}

func (l line) time() time.Time {
	t, _ := time.Parse(time.RFC3339, string(l.first("ts")))
	return t
}

// tick is an input's gateway time.
func (l line) tick() event.Tick {
	ns, _ := strconv.ParseInt(string(l.first("at_ns")), 10, 64)
	return event.Tick(ns)
}

// overLAN reports whether an input came from the local network.
func (l line) overLAN() bool { return string(l.first("radio")) == event.LANRadio }

func (l line) has(text string) bool { return bytes.Contains(l, []byte(text)) }

// decode leaves zero what it cannot read. Finding damage is `tocsin audit verify`'s job.
func decode[T any](l line) (value T) {
	_ = json.Unmarshal(l, &value)
	return value
}

// values yields each string and number of a line, however deep, under its nearest key.
func (l line) values() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) { walk("", decode[any](l), yield) }
}

func walk(key string, value any, yield func(key, value string) bool) bool {
	switch v := value.(type) {
	case string:
		return yield(key, v)
	case float64:
		return yield(key, strconv.FormatFloat(v, 'f', -1, 64))
	case []any:
		return !slices.ContainsFunc(v, func(item any) bool { return !walk(key, item, yield) })
	case map[string]any:
		for name, member := range v {
			if !walk(name, member, yield) {
				return false
			}
		}
	}
	return true
}
