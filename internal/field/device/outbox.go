package device

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

const (
	// MaxWaiting is how many entries may await the gateway, besides alarms and a beacon.
	MaxWaiting = 64
	// maxFinished entries are kept for their story.
	maxFinished = 32
)

// ErrFull refuses an entry that is no more urgent than any in a full outbox.
var ErrFull = errors.New("the outbox is full")

// An ID names an entry of the outbox, on the air too. It is never 0.
type ID uint32

func (id ID) String() string { return fmt.Sprintf("%08x", uint32(id)) }

// MarshalText writes eight hex digits.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (id *ID) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 32)
	*id = ID(n)
	return err
}

// A Purpose says what an entry is.
type Purpose string

// The purposes.
const (
	ForReport Purpose = "report"
	ForAlarm  Purpose = "alarm"  // a HELP, an SOS or a fall
	ForBeacon Purpose = "beacon" // one that was asked for; it is never acknowledged
	ForRoute  Purpose = "route"
	ForStream Purpose = "stream"
)

// A Stage is how far an entry is known to have come.
type Stage string

// The stages, in order, and then the ways to end without them.
const (
	Queued       Stage = "queued"
	Sent         Stage = "sent"         // our radio took it; nobody need have heard
	Acknowledged Stage = "acknowledged" // the gateway has it; no person need know
	Accepted     Stage = "accepted"     // by a person
	Closed       Stage = "closed"

	Refused Stage = "refused" // by the gateway
	Dropped Stage = "dropped" // by the device
)

var progress = []Stage{Queued, Sent, Acknowledged, Accepted, Closed}

// Reached reports whether s is that stage or a later one. Refused and Dropped reach none.
func (s Stage) Reached(stage Stage) bool {
	return slices.Contains(progress[max(0, slices.Index(progress, stage)):], s)
}

// Failed reports whether the entry has ended without reaching the gateway's care.
func (s Stage) Failed() bool { return s == Refused || s == Dropped }

// An entry is one thing that the gateway is to be told.
type entry struct {
	ID       ID               `json:"id"`
	Purpose  Purpose          `json:"purpose"`
	Priority fieldpb.Priority `json:"priority"`
	Made     time.Duration    `json:"made"`

	Kind   string        `json:"kind,omitempty"`
	Text   string        `json:"text,omitempty"`
	Fix    *fix          `json:"fix,omitempty"`
	Media  []*attachment `json:"media,omitempty"`
	Safety Safety        `json:"safety,omitzero"`
	Route  *Route        `json:"route,omitempty"`
	Stream Stream        `json:"stream,omitzero"`

	Stage     Stage  `json:"stage"`
	Incident  int    `json:"incident,omitempty"`
	Responder string `json:"responder,omitempty"`
	Detail    string `json:"detail,omitempty"`
	Bytes     int    `json:"bytes,omitempty"` // sent for it so far
	Asked     int    `json:"asked,omitempty"` // whether a person has accepted it

	mediaFollows bool // until the first of it is attached
	tries        int
	due          time.Duration
	ref          hal.Ref // of its latest packet
}

// waiting reports whether the gateway has yet to get the entry.
func (e *entry) waiting() bool {
	return e.Stage == Queued || e.Stage == Sent && e.Purpose != ForBeacon
}

func (e *entry) pages() bool { return e.Purpose == ForReport || e.Purpose == ForAlarm }

// alwaysFits is true of alarms and beacons, since only one of each sort can wait.
func (e *entry) alwaysFits() bool { return e.Purpose == ForAlarm || e.Purpose == ForBeacon }

// yieldsTo reports whether another entry is more urgent. What pages is more so than what does not.
func (e *entry) yieldsTo(other *entry) bool {
	if e.pages() != other.pages() {
		return other.pages()
	}
	return e.Priority < other.Priority
}

func (e *entry) finished() bool {
	return !e.waiting() && !slices.ContainsFunc(e.Media, (*attachment).waiting)
}

func (d *Device) find(id ID) *entry {
	for _, e := range d.Outbox {
		if e.ID == id {
			return e
		}
	}
	return nil
}

func (d *Device) newID() (id ID) {
	for id == 0 || d.find(id) != nil {
		id = ID(d.random.Uint32())
	}
	return id
}

// post adds an entry and saves it.
func (d *Device) post(now time.Duration, e *entry) (ID, error) {
	if err := d.makeRoom(e); err != nil {
		return 0, err
	}
	if e.ID == 0 {
		e.ID = d.newID()
	}
	e.Made, e.due, e.Stage = now, now, Queued
	d.forgetOldest()
	d.Outbox = append(d.Outbox, e)
	d.unsaved = true
	return e.ID, d.save(now)
}

// makeRoom drops the oldest of the least urgent entries, if the newcomer is more urgent.
func (d *Device) makeRoom(newcomer *entry) error {
	var least *entry
	waiting := 0
	for _, e := range d.Outbox {
		if !e.waiting() || e.alwaysFits() {
			continue
		}
		waiting++
		if least == nil || e.yieldsTo(least) {
			least = e
		}
	}
	switch {
	case waiting < MaxWaiting || newcomer.alwaysFits():
	case least.yieldsTo(newcomer):
		d.fail(least, Dropped, "the outbox was full, and something more urgent came")
	default:
		return fmt.Errorf("%w: %d entries that are at least as urgent await the gateway; an SOS beacon still goes", ErrFull, waiting)
	}
	return nil
}

func (d *Device) forgetOldest() {
	finished := 0
	for i, e := range slices.Backward(d.Outbox) {
		if e.finished() && e.ID != d.Alarm {
			if finished++; finished > maxFinished {
				d.Outbox = slices.Concat(d.Outbox[:i], d.Outbox[i+1:])
			}
		}
	}
}

func (d *Device) fail(e *entry, stage Stage, why string) {
	e.Stage, e.Detail = stage, why
	for _, a := range e.Media {
		if a.waiting() {
			d.endMedia(e, a, Dropped)
		}
	}
	d.unsaved = true
}
