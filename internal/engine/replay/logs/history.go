package logs

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// A history reads a dispatch centre's calls, one from each row of a table.
type history struct {
	table   *table
	bad     *badLines
	columns columns
	kinds   *kinds
	order   dateOrder
	zone    *time.Location

	titles, short, unplaced, untimed tally
	local                            bool // some time had no zone of its own
}

func openHistory(lines *lineReader, bad *badLines, o Options) (*history, error) {
	h := &history{bad: bad, zone: o.Zone}
	given, err := foldKeys(o.Columns)
	if err != nil {
		return nil, err
	}
	if h.kinds, err = newKinds(o.Kinds, o.Known); err != nil {
		return nil, err
	}
	if h.order, err = newDateOrder(o.DateOrder); err != nil {
		return nil, err
	}
	if h.table, h.titles, err = openTable(lines, given); err != nil {
		return nil, err
	}
	if h.columns, err = givenColumns(h.table, given); err != nil {
		return nil, err
	}
	h.columns = guessColumns(h.table, h.columns, h.kinds)
	return h, h.columns.check(h.table)
}

func (h *history) next() (*Event, error) {
	for {
		r, ok := h.table.next()
		if !ok {
			return nil, h.table.lines.err
		}
		if err := h.order.settle(r, h.table, h.dateColumn()); err != nil {
			return nil, err
		}
		e, err := h.call(r)
		if err == nil {
			return e, nil
		}
		h.bad.add(r.line, err)
	}
}

func (h *history) call(r row) (*Event, error) {
	if r.err != nil {
		return nil, r.err
	}
	s, err := h.stamp(r)
	if err != nil {
		return nil, err
	}
	when, _, err := s.instants(h.zone)
	if err != nil {
		return nil, err
	}
	call := &Call{Kind: fallbackKind, Text: h.text(r)}
	if call.Position, err = parsePosition(r.cell(h.columns[latRole]), r.cell(h.columns[lonRole])); err != nil {
		return nil, err
	}
	if h.columns[kindRole] != absent {
		call.Kind = h.kinds.read(r.cell(h.columns[kindRole]))
	}
	h.tallyOddities(r, s, call)
	return &Event{Line: r.line, Time: when, Call: call}, nil
}

func (h *history) dateColumn() int {
	if h.columns[dateRole] != absent {
		return h.columns[dateRole]
	}
	return h.columns[timeRole]
}

// stamp reads the time of a call, from one column or two.
func (h *history) stamp(r row) (stamp, error) {
	cell := r.cell(h.dateColumn())
	s, ok := parseStamp(cell)
	switch {
	case isEmpty(cell):
		return s, errors.New("it has no date")
	case !ok:
		return s, fmt.Errorf("its time, %s, cannot be read: write it like 2026-02-26 23:01:20, or choose another column with --columns time=NAME", quote(cell))
	case !s.hasDate():
		return s, fmt.Errorf("its time, %s, has no date: name the column of dates with --columns date=NAME", quote(cell))
	}
	if clockCell := r.cell(h.columns[timeRole]); clockCell != cell && !isEmpty(clockCell) {
		c, ok := parseTimeOfDay(clockCell)
		if !ok {
			return s, fmt.Errorf("its time of day, %s, cannot be read: write it like 23:01 or 11:01 PM", quote(clockCell))
		}
		s.clock, s.hasClock, s.zone, s.zoneName = c.clock, true, c.zone, c.zoneName
	}
	return h.order.apply(s, cell)
}

func (h *history) text(r row) string {
	text := r.cell(h.columns[kindRole])
	if more := r.cell(h.columns[textRole]); more != text && !isEmpty(more) {
		text += " " + more
	}
	return strings.Join(strings.Fields(text), " ")
}

func (h *history) tallyOddities(r row, s stamp, call *Call) {
	h.local = h.local || s.zone == nil
	if !s.hasClock {
		h.untimed.add(r.line)
	}
	if call.Position == nil && h.columns[latRole] != absent {
		h.unplaced.add(r.line)
	}
	if len(r.cells) < len(trimCells(h.table.header)) {
		h.short.add(r.line)
	}
}

func (h *history) notes() []string {
	notes := []string{"Columns were read as " + h.columns.flag(h.table)}
	if h.columns[kindRole] == absent {
		notes = append(notes, "No column gives the kind, so every call is "+fallbackKind+". Name one with --columns kind=NAME. "+h.table.choices()+".")
	}
	if h.columns[latRole] == absent {
		notes = append(notes, "No columns give a position, so no call has one. Name them with --columns lat=NAME,lon=NAME.")
	}
	if h.local {
		notes = append(notes, fmt.Sprintf("Times with no zone were read as %s time.", h.zone))
	}
	notes = h.kinds.note(h.order.note(notes))
	notes = h.titles.note(notes, "line", "Above the table, %s did not seem part of it and went unread.")
	notes = h.unplaced.note(notes, "row", "There is no position in %s.")
	notes = h.untimed.note(notes, "row", "There is no time of day in %s, so midnight was used.")
	return h.short.note(notes, "row", "Cells are missing at the end of %s, and were taken as empty.")
}
