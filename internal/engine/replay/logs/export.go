package logs

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// An export reads Tocsin's own log. An input's records follow it, so an event
// is complete only when the next input is met.
type export struct {
	lines *lineReader
	bad   *badLines

	open   *Event
	openTS []byte // which an input shares with its records
	broken bool   // a line has gone missing since open's input
	seq    uint64 // of the last line; 0 if unknown

	lost                 int // lines, over all gaps
	gaps, jumps, orphans tally
}

func (x *export) next() (*Event, error) {
	for {
		l, ok := x.lines.next()
		if !ok {
			break
		}
		if l.blank() {
			continue
		}
		previous := x.open
		if err := x.take(l); err != nil {
			x.bad.add(l.number, err)
			x.broken, x.seq = true, 0
		}
		if previous != nil && previous != x.open {
			return previous, nil
		}
	}
	if last := x.open; last != nil {
		x.open = nil
		return last, nil
	}
	return nil, x.lines.err
}

func (x *export) take(l line) error {
	head, err := readHead(l)
	if err != nil {
		return err
	}
	if x.seq != 0 && head.seq != 0 && head.seq != x.seq+1 {
		x.jumps.add(l.number)
		x.broken = true
	}
	x.seq = head.seq

	switch string(head.kind) {
	case audit.TypeInput:
		return x.takeInput(l, head)
	case audit.TypeGap:
		return x.takeGap(l)
	}
	return x.takeRecord(l, head)
}

func (x *export) takeInput(l line, head head) error {
	x.open = nil
	e := &Event{Line: l.number}
	if err := decode(l.text, &e.Input); err != nil {
		return err
	}
	if e.Time = e.Input.Time; e.Time.IsZero() {
		return errors.New(`it is an input with no "time"`)
	}
	x.open, x.openTS, x.broken = e, append(x.openTS[:0], head.ts...), false
	return nil
}

func (x *export) takeGap(l line) error {
	var gap audit.Gap
	if err := decode(l.text, &gap); err != nil {
		return err
	}
	x.gaps.add(l.number)
	x.lost, x.broken = x.lost+gap.Lost, true
	return nil
}

func (x *export) takeRecord(l line, head head) error {
	read := wanted[string(head.kind)]
	if read == nil {
		return nil
	}
	record, err := read(l.text)
	switch {
	case record == nil:
		return err
	case x.open == nil, x.broken && !bytes.Equal(head.ts, x.openTS):
		x.orphans.add(l.number)
	default:
		x.open.Records = append(x.open.Records, record)
	}
	return nil
}

func (x *export) notes() (notes []string) {
	notes = x.gaps.note(notes, "gap", fmt.Sprintf("The log has %%s where a failing disk lost %s in all. What happened then is not replayed.", count(x.lost, "line")))
	notes = x.jumps.note(notes, "place", "Lines are missing or out of order in %s: the file was cut, filtered or joined to another.")
	return x.orphans.note(notes, "record", "The file lacks the input that led to %s, which the replay leaves out.")
}

// wanted has a reader for each type of record that an Event carries. A reader
// returns nil for a record that is of no use after all.
var wanted = map[string]func(text []byte) (event.Record, error){
	event.TypeOf(event.Dispatched{}): readRecord[event.Dispatched],
	event.TypeOf(event.Responded{}):  readRecord[event.Responded],
	event.TypeOf(event.Told{}):       readRecord[event.Told],
	event.TypeOf(event.Closed{}):     readRecord[event.Closed],
	event.TypeOf(event.Restricted{}): readRecord[event.Restricted],
	event.TypeOf(event.Delivery{}):   readPageOutcome,
}
