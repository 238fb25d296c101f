package report

import (
	"fmt"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A Member is someone in a room of the local network: a client, or the caller of
// an incident that shows there.
type Member struct {
	Room     string
	Name     string // a client's own, or like "#12 Birch Lane", which no client's can be
	Online   bool
	Position *Sighting // nil if there is none
	SOS      *dispatch.Mayday
}

// A Sighting is a position with the time at which it was taken.
type Sighting struct {
	Lat, Lon float64
	Accuracy float64 // metres; 0 when unknown
	Time     time.Time
}

// Room lists all who are remembered in a room. The policy's room also has the
// open incidents that came by radio or from a dispatcher.
func (v View) Room(room string) []Member {
	var members []Member
	for m := range v.State.Members() {
		if m.Room == room {
			members = append(members, member(m))
		}
	}
	for inc := range v.State.Incidents() {
		if m, ok := v.asMember(inc); ok && m.Room == room {
			members = append(members, m)
		}
	}
	return members
}

// Member reports one client in a room. Of a stranger it has only the names.
func (v View) Member(room, client string) Member {
	if m := v.State.Member(room, client); m != nil {
		return member(m)
	}
	return Member{Room: room, Name: client}
}

func member(m *dispatch.Member) Member {
	r := Member{Room: m.Room, Name: m.Client, Online: m.Online, SOS: m.SOS}
	if m.Fix != nil {
		r.Position = &Sighting{m.Fix.Lat, m.Fix.Lon, m.Fix.Uncertainty, m.FixTime}
	}
	return r
}

// RoomNews says how a record changes a room, if it does, as the member that it
// leaves. One with no SOS has had it cleared. What clients do is no news here.
func (v View) RoomNews(record event.Record) (Member, bool) {
	var number int
	switch r := record.(type) {
	case event.MaydayCleared:
		m := v.Member(r.Room, r.Client)
		return m, m.SOS == nil // unless it has been raised again since
	case event.Dispatched:
		number = r.Incident
	case event.Located:
		number = r.Incident
	case event.Closed:
		number = r.Incident
	default:
		return Member{}, false
	}
	if inc := v.State.Recent(number); inc != nil {
		return v.asMember(inc)
	}
	return Member{}, false
}

// asMember leaves out a mayday, which its own room has from its sender.
func (v View) asMember(inc *dispatch.Incident) (Member, bool) {
	if v.Policy.LAN.Room == "" || inc.Needs[0].Origin == dispatch.ByMayday {
		return Member{}, false
	}
	r := v.Incident(inc)
	m := Member{Room: v.Policy.LAN.Room, Name: fmt.Sprintf("#%d %s", inc.Number, inc.FirstName)}
	if inc.Closure != nil {
		return m, true
	}
	m.SOS = &dispatch.Mayday{Time: inc.Opened, Note: v.Policy.KindName(r.Kind)}
	if r.Words != "" {
		m.SOS.Note += ": " + r.Words
	}
	if f := inc.Fix; f != nil {
		m.Position = &Sighting{f.Lat, f.Lon, float64(f.Uncertainty), v.State.Clock().Time.Add(f.HeardAt.Sub(v.State.Clock().At) - f.AgeThen)}
	}
	return m, true
}
