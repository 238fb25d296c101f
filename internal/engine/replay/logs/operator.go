package logs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// An operatorLog reads The Operator's operator_logs.jsonl.
type operatorLog struct {
	lines *lineReader
	bad   *badLines
	clock gatewayClock
	names map[hal.NodeID]string
	held  []heldText
	ready []*Event

	strays  tally // positions with no text to go with
	unknown tally // types of line
}

func newOperatorLog(lines *lineReader, bad *badLines, zone *time.Location) *operatorLog {
	return &operatorLog{lines: lines, bad: bad, clock: gatewayClock{zone: zone}, names: map[hal.NodeID]string{}}
}

func (o *operatorLog) next() (*Event, error) {
	for len(o.ready) == 0 {
		if len(o.held) == maxHeld || len(o.held) > 0 && o.clock.at.Sub(o.held[0].at) > holdFor {
			o.release()
		} else if !o.readLine() {
			if len(o.held) == 0 {
				return nil, o.lines.err
			}
			o.release()
		}
	}
	e := o.ready[0]
	o.ready = slices.Delete(o.ready, 0, 1)
	return e, nil
}

func (o *operatorLog) readLine() bool {
	l, ok := o.lines.next()
	if ok && !l.blank() {
		if err := o.take(l); err != nil {
			o.bad.add(l.number, err)
		}
	}
	return ok
}

func (o *operatorLog) take(l line) error {
	if l.tooLong {
		return errTooLong
	}
	var fields operatorLine
	switch err := decode(l.text, &fields); {
	case err != nil:
		return err
	case fields.oldOperator():
		return errOldOperator
	case fields.Type == "":
		return errNoType
	}
	// Every line moves the clock: any of them may show that summer time ended.
	now, timeErr := o.clock.advance(l.number, scalar(fields.TS))
	sender, senderErr := hal.ParseNodeID(fields.Sender)
	if senderErr != nil {
		senderErr = fmt.Errorf("its sender, %s, is not a node id like !aabbccdd", quote(fields.Sender))
	}
	use, known := operatorTypes[strings.ToLower(strings.TrimSpace(fields.Type))]
	switch {
	case !known:
		o.unknown.add(l.number)
		return nil
	case use == unused:
		return nil
	case timeErr != nil, senderErr != nil:
		return cmp.Or(timeErr, senderErr)
	case use == forPosition:
		return o.locate(l.number, sender, fields)
	}
	return o.hold(heldText{line: l.number, time: now, at: o.clock.at, sender: sender}, fields)
}

func (o *operatorLog) hold(text heldText, fields operatorLine) error {
	if fields.Message == nil {
		return errors.New(`it is an "rx" line with no "message"`)
	}
	text.body, text.name = *fields.Message, strings.TrimSpace(fields.Phone)
	o.held = append(o.held, text)
	return nil
}

// locate gives the position in a dispatch to the text that caused it.
func (o *operatorLog) locate(line int, sender hal.NodeID, fields operatorLine) error {
	position, err := parsePosition(scalar(fields.Lat), scalar(fields.Lon))
	if text := causeOfDispatch(o.held, sender, o.clock.at); text != nil {
		text.dispatched, text.position = true, position
	} else if position != nil {
		o.strays.add(line)
	}
	return err
}

// release turns the oldest held text into what a radio would have reported.
func (o *operatorLog) release() {
	text := o.held[0]
	o.held[0] = heldText{}
	o.held = o.held[1:]

	emit := func(in event.Input) {
		in.Time, in.At = text.time, text.at
		o.ready = append(o.ready, &Event{Line: text.line, Time: text.time, Input: in})
	}
	from := hal.Header{From: text.sender}
	if text.name != "" && text.name != o.names[text.sender] {
		o.names[text.sender] = text.name
		emit(event.Input{NodeInfo: &hal.NodeInfo{Node: text.sender, LongName: text.name}})
	}
	if p := text.position; p != nil {
		emit(event.Input{Position: &hal.Position{Header: from, Fix: hal.Fix{Lat: p.Lat, Lon: p.Lon}}})
	}
	emit(event.Input{Text: &hal.Text{Header: from, Body: text.body, Direct: true}})
}

func (o *operatorLog) notes() []string {
	notes := []string{fmt.Sprintf("The Operator's times have no zone, and were read as %s time.", o.clock.zone)}
	notes = o.clock.setBack.note(notes, "place", "The clock goes back in %s. The replay lets no time pass there.")
	notes = o.unknown.note(notes, "line", "The replay leaves out %s of a type that The Operator is not known to write.")
	return o.strays.note(notes, "dispatch line", "No message from the caller came in the minute before %s, so the position there was not used.")
}
