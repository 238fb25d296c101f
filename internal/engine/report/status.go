package report

import (
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// A Status is the gateway at a glance.
type Status struct {
	Running bool `json:"running"`
	// OK is set when the gateway runs, has a radio that can transmit, and can
	// write to its disk.
	OK       bool     `json:"ok"`
	Problems []string `json:"problems,omitempty"` // why not: stopped, radio, disk
	Town     string   `json:"town"`
	Revision string   `json:"revision"`
	// Unapplied says how the policy folder differs from the live revision.
	Unapplied string `json:"unapplied,omitempty"`

	Radios        []Radio  `json:"radios"`
	Plugins       []Plugin `json:"plugins"`
	Bridges       []Bridge `json:"bridges"`
	OpenIncidents int      `json:"open_incidents"`
	Unaccepted    int      `json:"unaccepted"`
	OpenMenus     int      `json:"open_menus"`
	Queue         int      `json:"queue"`
	Nodes         int      `json:"nodes"`
	Responders    int      `json:"responders"`
	Restricted    int      `json:"restricted"`

	Drill *Span `json:"drill,omitempty"` // while one is running

	Alarms []Alarm      `json:"alarms"`
	Inbox  []InboxEntry `json:"inbox"`
	Audit  audit.Head   `json:"audit"` // the last line that is on the disk
}

// A Radio is one of the gateway's own.
type Radio struct {
	Name      string     `json:"name"`
	Connected bool       `json:"connected"`
	Mute      bool       `json:"mute,omitempty"`
	Node      hal.NodeID `json:"node,omitempty"`
	Firmware  string     `json:"firmware,omitempty"`
	Region    string     `json:"region,omitempty"`
	Preset    string     `json:"preset,omitempty"`

	Modem    lora.Modem    `json:"modem,omitzero"`
	Channels []hal.Channel `json:"channels,omitempty"`
	// Contested is set while another client seems to keep taking the connection.
	Contested bool `json:"contested,omitempty"`
}

// An Alarm is something to look into.
type Alarm struct {
	Name   string    `json:"name"`
	Detail string    `json:"detail"`
	Since  time.Time `json:"since"`
}

// An InboxEntry is a direct message that paged nobody.
type InboxEntry struct {
	Kind string     `json:"kind"` // message, alert, blocked_call, overflow_call or undecryptable
	Time time.Time  `json:"time"`
	From hal.NodeID `json:"from"`
	Name string     `json:"name"`
	Text string     `json:"text"`
}

// Status reports what the state knows. The gateway adds OK, Problems,
// Unapplied, Bridges and Audit.
func (v View) Status(running bool) Status {
	zone := v.Policy.Town.Zone
	s := Status{
		Running: running, Town: v.Policy.Town.Name, Revision: v.Policy.Revision.Short(),
		Queue: v.State.QueueDepth(), Responders: len(v.Policy.Responders),
		Radios: []Radio{}, Bridges: []Bridge{}, Plugins: v.plugins(running), Alarms: []Alarm{}, Inbox: []InboxEntry{},
	}
	if d := v.State.Drill(); d != nil && !d.Over {
		s.Drill = new(v.span(d.Span))
	}
	for r := range v.State.Radios() {
		s.Radios = append(s.Radios, Radio{
			Name: r.Name, Connected: r.Up && running, Mute: r.Mute, Node: r.Self,
			Firmware: r.Firmware, Region: r.Region, Preset: r.Preset,
			Modem: r.Modem, Channels: r.Channels, Contested: r.Contested && v.Now.Sub(r.UpSince) < time.Minute,
		})
	}
	for inc := range v.State.Incidents() {
		s.OpenIncidents++
		if inc.Waiting() {
			s.Unaccepted++
		}
	}
	for n := range v.State.Nodes() {
		s.Nodes++
		if n.Menu != nil && !n.Menu.Lapsed {
			s.OpenMenus++
		}
		if n.Lockout != nil {
			s.Restricted++
		}
	}
	for a := range v.State.Alarms() {
		s.Alarms = append(s.Alarms, Alarm{Name: a.Name, Detail: a.Detail, Since: a.Since.In(zone)})
	}
	for e := range v.State.Inbox() {
		s.Inbox = append(s.Inbox, InboxEntry{Kind: string(e.Kind), Time: e.Time.In(zone), From: e.From, Name: e.Name, Text: e.Text})
	}
	return s
}
