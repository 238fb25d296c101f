package dispatch

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// ByRemote is the origin of a call that came from a broker, whose sender no text can reach.
const ByRemote Origin = "mqtt"

// maxRemotes bounds the calls that are kept to know copies by.
const maxRemotes = 10_000

// A Remote is a call from a broker that waits its turn, or came lately.
type Remote struct {
	Digest   string        `json:"digest"`
	Link     string        `json:"link"`
	ID       string        `json:"id,omitempty"`
	Held     *event.Remote `json:"held,omitempty"` // nil once it is settled
	At       event.Tick    `json:"at_ns"`          // when it came, and then when it was settled
	Remember time.Duration `json:"remember_ns"`
	Incident int           `json:"incident,omitempty"` // 0 if it paged nobody
}

// remote takes a message from a broker. All but copies and echoes end in a page,
// or else in the inbox and an alarm.
func (s *step) remote(in *event.Remote) {
	s.forgetRemotes()
	switch seen := s.remotes.get(in.Digest); {
	case in.Fault != "":
		s.leaveUnpaged(in, in.Fault)
	case in.Echo:
		s.record(remoteCall(in, event.RemoteEcho, 0))
	case seen != nil && (in.Retained || seen.Held != nil || seen.Incident != 0):
		s.record(remoteCall(in, event.RemoteDuplicate, seen.Incident))
	default:
		s.admitRemote(in)
	}
}

func remoteCall(in *event.Remote, outcome event.RemoteOutcome, incident int) event.RemoteCall {
	return event.RemoteCall{Link: in.Link, Outcome: outcome, Message: remoteWords(in), Incident: incident}
}

func remoteWords(in *event.Remote) string { return radiotext.Clean(cmp.Or(in.Text, in.Category)) }

func (s *step) admitRemote(in *event.Remote) {
	row := &Remote{Digest: in.Digest, Link: in.Link, ID: in.ID, At: s.now, Remember: s.mqttLink(in.Link).CopiesFor}
	if in.ID == "" && in.Made.IsZero() { // nothing tells it from a later call in the same words
		row.Remember = min(row.Remember, s.policy.Dispatch.RepageAfter)
	}
	switch {
	case in.Retained:
		s.remotes.put(in.Digest, row)
		s.leaveUnpaged(in, "the broker had retained it, so it may be of any age")
	case len(s.heldRemotes()) >= maxHeld:
		s.leaveUnpaged(in, fmt.Sprintf("%d others are waiting", maxHeld))
	default:
		row.Held = in
		s.remotes.put(in.Digest, row)
		s.releaseRemotes()
		if row.Held != nil {
			s.record(remoteCall(in, event.RemoteHeld, 0))
			s.keep(remoteSender(in.Link), InboxAlert, "Waits its turn to page: "+remoteWords(in))
		}
	}
}

// mqttLink is zero, and so takes no calls, for a link that the policy does not have.
func (s *step) mqttLink(name string) (settings policy.MQTT) {
	if link := s.policy.Bridge(name); link != nil {
		settings, _ = link.Settings.(policy.MQTT)
	}
	return settings
}

func remoteSender(link string) *Node {
	return &Node{ID: hal.VirtualNode("mqtt " + link), LongName: radiotext.Cut(link, maxNameBytes)}
}

func (s *step) leaveUnpaged(in *event.Remote, reason string) {
	report := remoteCall(in, event.RemoteUnpaged, 0)
	report.Reason = reason
	s.record(report)
	s.keep(remoteSender(in.Link), InboxAlert, fmt.Sprintf("Paged nobody, because %s: %s", reason, report.Message))
	s.raiseAlarm("remote_unpaged "+in.Link, "A message on the link "+in.Link+" paged nobody. The inbox and the audit log say why.", 24*time.Hour)
}

// callRemote pages, and returns the incident, or 0 if the call joined the overflow.
func (s *step) callRemote(row *Remote) int {
	in, caller := row.Held, s.remoteCaller(row)
	if in.Fix != nil {
		fix := *in.Fix
		if fix.Age = s.now.Sub(row.At); !in.Made.IsZero() {
			fix.Age = max(fix.Age, s.wall.Sub(in.Made))
		}
		s.locate(caller, fix)
	}
	at := len(s.records) // the report comes before what it leads to, and names the incident
	s.record(event.RemoteCall{})
	s.call(caller, call{kinds: s.remoteKinds(in), words: remoteWords(in), origin: ByRemote})
	s.records[at] = remoteCall(in, event.RemoteCalled, s.pagesFor(caller))
	return caller.Incident
}

// incidentOfRemote returns the open incident that a message is about, or nil. A backend
// gives every incident the same device, so only an id shows that two messages are about one.
func (s *step) incidentOfRemote(row *Remote) *Incident {
	for other := range s.remotes.all() {
		if row.ID != "" && other.ID == row.ID && s.Incident(other.Incident) != nil {
			return s.Incident(other.Incident)
		}
	}
	return nil
}

// remoteCaller stands in for the sender. The twin may have had the same message first.
func (s *step) remoteCaller(row *Remote) *Node {
	if inc := s.incidentOfRemote(row); inc != nil {
		return s.node(inc.Caller)
	}
	seed := "mqtt " + row.Digest
	caller := s.nodes.edit(hal.VirtualNode(seed))
	if caller == nil || caller.Incident == 0 || s.incidents.get(caller.Incident).Twin.Report == "" {
		caller = s.newVirtualNode(seed)
	}
	caller.LongName, caller.Sender = remoteSender(row.Link).LongName, senderName(row.Held)
	return caller
}

// remoteKinds is the category's kind, and any that the words call for.
func (s *step) remoteKinds(in *event.Remote) []policy.Kind {
	words := radiotext.Words(remoteWords(in))
	kinds := s.policy.Menu.Mentioned(words)
	named := cmp.Or(string(s.mqttLink(in.Link).Kinds[in.Category]), in.Category)
	if kind, err := s.policy.ParseKind(named); err == nil && !slices.Contains(kinds, kind) {
		kinds = append([]policy.Kind{kind}, kinds...)
	}
	return s.orNamed(kinds, words)
}

// forgetRemotes drops the settled calls whose time is up, and the oldest if there is no room.
func (s *step) forgetRemotes() {
	isSettled := func(r *Remote) bool { return r.Held == nil }
	isPast := func(r *Remote) bool { return isSettled(r) && s.now.Sub(r.At) >= max(r.Remember, time.Minute) }
	for _, past := range s.remotes.where(isPast) {
		s.remotes.delete(past.Digest)
	}
	if s.remotes.len() >= maxRemotes {
		oldest := slices.MinFunc(s.remotes.where(isSettled), func(a, b *Remote) int { return cmp.Compare(a.At, b.At) })
		s.remotes.delete(oldest.Digest)
	}
}
