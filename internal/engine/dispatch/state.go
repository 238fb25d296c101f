package dispatch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/airtime"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// State is all that the gateway remembers between inputs. Only Step changes it;
// what its methods return is for reading. The zero State is a new gateway's,
// for a caller that will not save it.
type State struct {
	clock     table[int, Clock] // one row
	radios    table[string, Radio]
	nodes     table[hal.NodeID, Node]
	incidents table[int, Incident] // the open ones
	closed    table[int, Incident] // those closed within the policy's grace
	outbox    table[event.MessageID, event.Message]
	inbox     table[int, InboxEntry]
	alarms    table[string, Alarm]
	applied   table[int, Applied]
	plugins   table[string, Plugin]
	pending   table[int, Pending]
	members   table[string, Member]
	accounts  table[string, airtime.Account] // by radio
	ledger    table[event.Tick, Minute]
	boosts    table[string, Boost]
	streams   table[string, airtime.Stream]
	devices   table[hal.NodeID, Device]
	cycles    table[string, Cycle] // by radio
	transfers table[string, Transfer]
	sightings table[string, Sighting] // of SIMS incidents, by digest
	remotes   table[string, Remote]
	alerts    table[string, Alert]
	threats   table[int, Threat]
	clues     table[string, clue]
	peers     table[string, Peer]
	shared    table[string, Shared]
	tests     table[int, TestPage]
	bookings  table[string, booking]
	drill     table[int, Drill]    // at most one row
	played    table[int, Incident] // its closed incidents
	rollCall  table[int, RollCall] // at most one row
	roll      table[hal.NodeID, Resident]
	timers    timers

	saved    bool        // whether anyone calls TakeChanges
	archived []*Incident // out of the state, and not yet taken
}

// A Clock holds the time of the last input, and the counters.
type Clock struct {
	Time time.Time  `json:"time"`
	At   event.Tick `json:"at_ns"`
	// OutageEnd is the end of the last outage of unknown length.
	OutageEnd event.Tick `json:"outage_end_ns,omitempty"`

	LastIncident int             `json:"last_incident"`
	LastMessage  event.MessageID `json:"last_message"`
	LastInbox    int             `json:"last_inbox"`
	LastCall     int             `json:"last_call"`              // to a plugin
	LastSpooled  string          `json:"last_spooled,omitempty"` // see event.Spooled

	Rehearsal bool `json:"rehearsal,omitempty"`

	Sealing Sealing       `json:"sealing,omitzero"`
	Fusion  Fusion        `json:"fusion,omitzero"`
	Drills  DrillCounters `json:"drills,omitzero"`
}

// Clock returns the time of the last input.
func (s *State) Clock() Clock {
	if c := s.clock.get(0); c != nil {
		return *c
	}
	return Clock{}
}

// Radios yields the radios of this run, by name.
func (s *State) Radios() iter.Seq[*Radio] { return s.radios.all() }

// Nodes yields the known nodes, by id.
func (s *State) Nodes() iter.Seq[*Node] { return s.nodes.only(isRealNode) }

// Node returns what is known of a node, or nil.
func (s *State) Node(id hal.NodeID) *Node { return s.nodes.getIf(id, isRealNode) }

// Incidents yields the open incidents, oldest first. Like Incident, Recent and
// JustClosed, it leaves out those of an exercise.
func (s *State) Incidents() iter.Seq[*Incident] { return s.incidents.only(isReal) }

// Incident returns an open incident, or nil.
func (s *State) Incident(number int) *Incident { return s.incidents.getIf(number, isReal) }

// Recent returns an incident that is open or has just closed, or nil.
func (s *State) Recent(number int) *Incident {
	return cmp.Or(s.Incident(number), s.closed.get(number))
}

// JustClosed yields the closed incidents that are not yet archived.
func (s *State) JustClosed() iter.Seq[*Incident] { return s.closed.all() }

// Outbox yields the messages that are waiting or in flight, oldest first.
func (s *State) Outbox() iter.Seq[*event.Message] { return s.outbox.all() }

// Idle reports whether the outbox is empty.
func (s *State) Idle() bool { return s.outbox.len() == 0 }

// Inbox yields what is kept for the dispatcher, oldest first.
func (s *State) Inbox() iter.Seq[*InboxEntry] { return s.inbox.all() }

// Alarms yields the alarms that stand, by name.
func (s *State) Alarms() iter.Seq[*Alarm] { return s.alarms.all() }

// An Applied is a revision going live.
type Applied struct {
	Time time.Time `json:"time"`
	event.PolicyApplied
}

// History yields every change of revision, oldest first.
func (s *State) History() iter.Seq[*Applied] { return s.applied.all() }

// NextTimer is when Step next needs an input, if only to say that time passed.
func (s *State) NextTimer() (event.Tick, bool) {
	next, ok := s.timers.next()
	return next.due, ok
}

func (s *State) tables(yield func(string, savable) bool) {
	_ = yield("clock", &s.clock) &&
		yield("radio", &s.radios) &&
		yield("node", &s.nodes) &&
		yield("incident", &s.incidents) &&
		yield("closed", &s.closed) &&
		yield("outbox", &s.outbox) &&
		yield("inbox", &s.inbox) &&
		yield("alarm", &s.alarms) &&
		yield("applied", &s.applied) &&
		yield("plugin", &s.plugins) &&
		yield("pending", &s.pending) &&
		yield("member", &s.members) &&
		yield("account", &s.accounts) &&
		yield("ledger", &s.ledger) &&
		yield("boost", &s.boosts) &&
		yield("stream", &s.streams) &&
		yield("device", &s.devices) &&
		yield("cycle", &s.cycles) &&
		yield("transfer", &s.transfers) &&
		yield("sims", &s.sightings) &&
		yield("remote", &s.remotes) &&
		yield("alert", &s.alerts) &&
		yield("threat", &s.threats) &&
		yield("clue", &s.clues) &&
		yield("peer", &s.peers) &&
		yield("shared", &s.shared) &&
		yield("test_page", &s.tests) &&
		yield("booking", &s.bookings) &&
		yield("drill", &s.drill) &&
		yield("played", &s.played) &&
		yield("roll_call", &s.rollCall) &&
		yield("roll", &s.roll) &&
		yield("timer", &s.timers.due)
}

// Load rebuilds a State from the rows that TakeChanges gave; there are none for
// a new gateway. The caller must go on collecting its changes.
func Load(rows map[string][]byte) (*State, error) {
	s := &State{saved: true}
	tables := maps.Collect(s.tables)
	for _, path := range slices.Sorted(maps.Keys(rows)) {
		name, key, _ := strings.Cut(path, "/")
		t, ok := tables[name]
		if !ok {
			return nil, fmt.Errorf("stored row %s belongs to no table", path)
		}
		if rows[path] == nil {
			continue
		}
		if err := t.load([]byte(key), rows[path]); err != nil {
			return nil, fmt.Errorf("stored row %s: %w", path, err)
		}
	}
	for _, t := range tables {
		t.track()
	}
	s.timers.rebuild()
	return s, nil
}

// TakeChanges adds to rows each row that has changed since the last call, as
// JSON or as nil if it is gone, and to archive each closed incident that has
// left the state for good.
func (s *State) TakeChanges(rows map[string][]byte, archive map[int][]byte) (err error) {
	for name, t := range s.tables {
		if err := t.takeChanges(func(key, value []byte) { rows[name+"/"+string(key)] = value }); err != nil {
			return fmt.Errorf("encoding table %s: %w", name, err)
		}
	}
	for _, inc := range s.archived {
		if archive[inc.Number], err = json.Marshal(inc); err != nil {
			return fmt.Errorf("encoding incident %d: %w", inc.Number, err)
		}
	}
	s.archived = nil
	return nil
}
