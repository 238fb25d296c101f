package dispatch

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"iter"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Shared is an incident as one gateway has it: ours as we tell it, or a peer's
// as it told us. It outlasts the incident, so that late news pages nobody.
type Shared struct {
	From   string             `json:"from,omitempty"` // the peer's label; empty for our own
	Report event.PeerIncident `json:"report"`         // without its position
	Fix    *Fix               `json:"fix,omitempty"`
	At     event.Tick         `json:"at_ns"`
	Local  int                `json:"local,omitempty"` // our incident for the same call, if there is one

	Readers     []Reader `json:"readers,omitempty"`     // of our own
	Unconfirmed bool     `json:"unconfirmed,omitempty"` // the peer has not repeated it since we last met
}

// A Reader is a peer that is kept informed of one of our incidents.
type Reader struct {
	Peer    string `json:"peer"`
	Digest  string `json:"digest"` // of what it was last sent
	Version int    `json:"version"`
	Owed    bool   `json:"owed,omitempty"`   // it has not acknowledged that version
	HasIt   bool   `json:"has_it,omitempty"` // it has acknowledged some version
}

// Shared yields the incidents that we have told peers of, and then theirs.
func (s *State) Shared() iter.Seq[*Shared] { return s.shared.all() }

func sharedKey(from, id string) string { return from + " " + id }

func (sh *Shared) reader(peer string) *Reader {
	if i := slices.IndexFunc(sh.Readers, func(r Reader) bool { return r.Peer == peer }); i >= 0 {
		return &sh.Readers[i]
	}
	return nil
}

func isOpen(sh *Shared) bool { return sh.Report.Closed == nil }

// reportsOf lists what peers have said of one of our incidents.
func (s *step) reportsOf(incident int, match func(*Shared) bool) []*Shared {
	return s.shared.where(func(sh *Shared) bool { return sh.Local == incident && sh.From != "" && match(sh) })
}

func (s *step) reviewAll() {
	for inc := range s.incidents.all() {
		s.incidents.note(inc.Number)
	}
}

// review ends a step. For each incident that it touched, it settles who pages,
// and tells the peers what is new to them.
func (s *step) review() {
	for _, number := range s.incidents.noted() {
		inc := s.Recent(number)
		if inc != nil && inc.Closure == nil {
			s.weighLead(inc)
		}
		if inc != nil && len(s.policy.Peers) > 0 {
			s.share(inc)
		}
	}
	s.incidents.forgetNotes()
	if s.policy.Peering.Twin != nil {
		s.noteDeliveredWarnings()
	}
	if len(s.policy.Peers) > 0 {
		s.hastenBeats()
	}
}

func (s *step) share(inc *Incident) {
	s.markUnmarked(inc)
	report := s.reportOf(inc)
	key := sharedKey("", report.ID)
	own := s.shared.edit(key)
	if own == nil {
		own = &Shared{Local: inc.Number}
		s.shared.put(key, own)
	}
	own.Report, own.Fix, own.At = report, inc.Fix, s.now
	for _, p := range s.policy.Peers {
		if own.reader(p.Label) == nil && s.concerns(inc, p) {
			own.Readers = append(own.Readers, Reader{Peer: p.Label})
		}
		reader := own.reader(p.Label)
		if reader == nil {
			continue
		}
		if digest := digestOf(tailor(report, p)); digest != reader.Digest {
			reader.Digest, reader.Owed = digest, true
			reader.Version++
			s.sendReport(p, own)
		}
	}
}

// concerns reports whether a peer is to hear of an incident. A neighbour's call
// goes no further than our own township.
func (s *step) concerns(inc *Incident, p *policy.Peer) bool {
	switch {
	case p.Role.Twin(), inc.page(p.Responder.Label) != nil, slices.Contains(inc.Peers, p.Label):
		return true
	case p.Role == policy.Township, inc.Twin.Quiet, inc.isAid():
		return false
	}
	var kinds []policy.Kind
	for _, need := range inc.Needs {
		kinds = append(kinds, need.Kind)
	}
	return s.policy.Peering.Link.Takes(kinds, inc.Severity(), s.location(inc.Fix))
}

func (s *step) sendReport(p *policy.Peer, own *Shared) {
	report := tailor(own.Report, p)
	report.Version = own.reader(p.Label).Version
	if p.Shares(policy.SharePosition) {
		report.Fix = s.toPeerFix(own.Fix)
	}
	s.sendPeer(p, "incident "+report.ID, event.PeerMessage{Incident: &report})
	if p.Role.Twin() || !s.peers.get(p.Label).Silent {
		s.beatBy(p, s.now.Add(s.policy.Peering.BeatEvery))
	}
}

func (s *step) repeatOwed(p *policy.Peer) {
	for own := range s.shared.all() {
		if reader := own.reader(p.Label); reader != nil && reader.Owed {
			s.sendReport(p, own)
		}
	}
}

// remind sends a peer one of our incidents again, because it shows no sign of knowing it.
func (s *step) remind(p *policy.Peer, own *Shared) {
	s.shared.touch(sharedKey("", own.Report.ID))
	if own.reader(p.Label) == nil {
		own.Readers = append(own.Readers, Reader{Peer: p.Label, Version: 1})
	}
	own.reader(p.Label).Owed = true
	s.sendReport(p, own)
}

func (s *step) takeReceipt(p *policy.Peer, got *event.PeerReceipt) {
	own := s.shared.edit(sharedKey("", got.ID))
	if own == nil {
		return
	}
	if reader := own.reader(p.Label); reader != nil {
		reader.HasIt = true
		reader.Owed = reader.Owed && reader.Version != got.Version
	}
}

// digestOf goes by the JSON, which is the same before and after a restart.
func digestOf(report event.PeerIncident) string {
	sum := fnv.New64a()
	_ = json.NewEncoder(sum).Encode(report) // nothing in it can fail
	return fmt.Sprintf("%016x", sum.Sum64())
}
