package board

import (
	"net/http"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Limits on a Snapshot, which every open console asks for each second.
const (
	maxOpen   = 200
	maxClosed = 10
)

// A Snapshot is the board at one moment. Every age in it is by the gateway's clock.
type Snapshot struct {
	Time         time.Time            `json:"time"`
	Incidents    []report.Card        `json:"incidents"` // open, the most urgent first
	More         int                  `json:"more"`      // open incidents that are left out
	Unaccepted   int                  `json:"unaccepted"`
	OpenMenus    int                  `json:"open_menus"`
	Queue        int                  `json:"queue"`
	Closed       []report.Card        `json:"closed"` // the latest first
	Responders   []report.Standing    `json:"responders"`
	Alarms       []report.Alarm       `json:"alarms"`
	Restrictions []report.Restriction `json:"restrictions"`
	Inbox        []report.InboxEntry  `json:"inbox"` // the latest first
	Kinds        []policy.Kind        `json:"kinds"`
	Fences       []string             `json:"fences"`
	Peers        Peers                `json:"peers"`
}

// Peers is the other gateways, with those of their incidents that are not ours too.
type Peers struct {
	Gateways  []report.PeerGateway  `json:"gateways"`
	Incidents []report.PeerIncident `json:"incidents"`
	More      int                   `json:"more"`
}

func peersOf(v report.View) Peers {
	all := v.Peers()
	elsewhere := slices.DeleteFunc(all.Incidents, func(inc report.PeerIncident) bool { return inc.Local != 0 })
	shown := min(len(elsewhere), maxOpen)
	return Peers{Gateways: all.Gateways, Incidents: elsewhere[:shown], More: len(elsewhere) - shown}
}

func (d desk) snapshot(*http.Request) (Snapshot, error) {
	var s Snapshot
	d.gateway.View(func(v report.View) { s = snapshotOf(v) })
	// An archive that cannot be read must not hide the open incidents.
	var err error
	if s.Closed, err = d.gateway.LatelyClosed(maxClosed); err != nil {
		s.Alarms = append(s.Alarms, report.Alarm{Name: "archive", Detail: "Closed incidents cannot be read: " + err.Error(), Since: s.Time})
	}
	return s, nil
}

func snapshotOf(v report.View) Snapshot {
	status := v.Status(true)
	slices.Reverse(status.Inbox)
	s := Snapshot{
		Time: v.WallTime(), Unaccepted: status.Unaccepted, OpenMenus: status.OpenMenus, Queue: status.Queue,
		Responders: v.Roster(), Alarms: status.Alarms, Restrictions: v.Restrictions(), Inbox: status.Inbox,
		Kinds: v.Policy.Kinds, Fences: []string{}, Peers: peersOf(v),
	}
	s.Incidents, s.More = v.Cards(maxOpen)
	for _, fence := range v.Policy.Fences {
		s.Fences = append(s.Fences, fence.Label)
	}
	return s
}
