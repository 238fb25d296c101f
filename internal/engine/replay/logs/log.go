// Package logs reads the histories that a dry-run replays: Tocsin's own export,
// The Operator's log, and a dispatch centre's call history in CSV. It streams,
// and it accounts for every line that it cannot use. It knows nothing of
// policies and decides nothing.
package logs

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// Options say what a file cannot say for itself. All but Zone are for CSV.
type Options struct {
	// Zone is for times that carry none. Nil means UTC.
	Zone *time.Location
	// Columns overrides the guess, key by key. It maps time, date, kind, lat,
	// lon or text to a header name in any case, a number from 1, or "" for none.
	Columns map[string]string
	// Kinds maps the first words of a cell, in any case, to a kind.
	Kinds map[string]string
	// Known lists the kinds that the policies have.
	Known []string
	// DateOrder is "mdy", "dmy", or "" to find out from the file.
	DateOrder string
}

// An Event is one thing to replay.
type Event struct {
	Line int // in the file, from 1
	Time time.Time

	Input event.Input // from Tocsin and The Operator
	// Records are what Input led to in a Tocsin log, as far as a replay needs
	// them: values of Dispatched, Responded, Told, Closed and Restricted, and
	// each Delivery that says that a page was delivered or failed.
	Records []event.Record

	Call *Call // from CSV
}

// A Call is one row of a call history.
type Call struct {
	Kind, Text string
	Position   *geo.Point // nil when the row has none
}

// A source reads one format.
type source interface {
	next() (*Event, error)
	notes() []string
}

// A Log is a file that is being read.
type Log struct {
	format Format
	text   *textfile.Reader
	source source
	bad    badLines
	first  *Event // read by Open and not yet handed out
	err    error  // that ended the reading

	unheeded bool // options for CSV were given with another format
}

// Open recognises a log by its content and reads as far as its first event, so
// that a file in which nothing can be used is refused here.
func Open(r io.Reader, o Options) (*Log, error) {
	if o.Zone == nil {
		o.Zone = time.UTC
	}
	text, err := openText(r)
	if err != nil {
		return nil, err
	}
	l := &Log{text: text}
	lines := newLineReader(text)
	err = l.start(lines, o)
	if err != nil && lines.failure() != nil {
		return nil, lines.failure() // the cause of whatever else seems wrong
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Log) start(lines *lineReader, o Options) (err error) {
	if l.format, err = recognise(lines); err != nil {
		return err
	}
	switch l.format {
	case Tocsin:
		l.source = &export{lines: lines, bad: &l.bad}
	case Operator:
		l.source = newOperatorLog(lines, &l.bad, o.Zone)
	case CSV:
		l.source, err = openHistory(lines, &l.bad, o)
	}
	if err != nil {
		return err
	}
	l.unheeded = l.format != CSV && (len(o.Columns) > 0 || len(o.Kinds) > 0 || o.DateOrder != "")
	if l.first, err = l.source.next(); errors.Is(err, io.EOF) {
		return l.nothingUsable()
	}
	return err
}

func (l *Log) nothingUsable() error {
	if l.bad.count > 0 {
		first := l.bad.first[0]
		return fmt.Errorf("nothing in the file can be replayed (%s). Line %d: %s", count(l.bad.count, "bad line"), first.Line, first.Reason)
	}
	switch l.format {
	case Tocsin:
		return errors.New(`this Tocsin log has no "input" lines, which are what is replayed: export it again with "tocsin audit export", and do not filter it`)
	case Operator:
		return errors.New(`this log from The Operator has no "rx" lines, so it holds no messages to replay: choose a log from a time when messages came in`)
	}
	return errors.New("the file has a header but no calls below it: export a period that has some")
}

// Format says what the log was recognised as.
func (l *Log) Format() Format { return l.format }

// Next returns the next event in the order of the file, or io.EOF at the end.
// The event and all that it points to are the caller's to keep.
func (l *Log) Next() (e *Event, err error) {
	if e, l.first = l.first, nil; e == nil && l.err == nil {
		e, l.err = l.source.next()
	}
	return e, l.err
}

// Notes says in sentences how the file was read. The choice of columns is there
// from the start; counts are complete once Next has returned io.EOF.
func (l *Log) Notes() []string {
	notes := l.source.notes()
	if l.unheeded {
		notes = append(notes, "The file is not CSV, so --columns, --kinds and --date-order have no effect.")
	}
	if l.text.Guessed() {
		notes = append(notes, "The file's encoding was guessed. "+textfile.GuessWarning)
	}
	return notes
}

// Bad counts the lines so far that could not be used, and names the first 100.
func (l *Log) Bad() (count int, first []BadLine) { return l.bad.count, l.bad.first }
