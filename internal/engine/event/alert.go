package event

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
)

// Alert is a public warning from outside, or a user's order to end one.
type Alert struct {
	By      string        `json:"by"` // a user, or the link that polled it
	Message *AlertMessage `json:"message,omitempty"`
	Cancel  string        `json:"cancel,omitempty"` // an alert's id, in place of Message
}

// An AlertMessage is what the gateway needs of a CAP message. Its words from
// CAP's fixed lists are spelt as the standard spells them.
type AlertMessage struct {
	AlertName
	Sent       time.Time   `json:"sent"`
	Status     string      `json:"status"` // Actual, Exercise, System, Test or Draft
	Type       string      `json:"type"`   // Alert, Update, Cancel, Ack or Error
	Scope      string      `json:"scope"`  // Public, Restricted or Private
	References []AlertName `json:"references,omitempty"`
	Infos      []AlertInfo `json:"infos,omitempty"`
}

// An AlertName tells one CAP message from all others.
type AlertName struct {
	Sender     string `json:"sender"`
	Identifier string `json:"identifier"`
}

// Actual reports whether the message is meant in earnest.
func (m *AlertMessage) Actual() bool { return m.Status == "Actual" }

// IDOf is the gateway's short name for the message, or for one that it refers to.
// Drills have ids apart, so that none can replace, cancel or pose as a real alert.
func (m *AlertMessage) IDOf(name AlertName) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%t %q %q", m.Actual(), name.Sender, name.Identifier))
	return fmt.Sprintf("%x", sum[:6])
}

// An AlertInfo is one hazard, in one language.
type AlertInfo struct {
	Language    string        `json:"language"`
	Event       string        `json:"event"`
	Severity    AlertSeverity `json:"severity"`
	Urgency     string        `json:"urgency,omitempty"`
	Responses   []string      `json:"responses,omitempty"`
	Effective   time.Time     `json:"effective,omitzero"`
	Expires     time.Time     `json:"expires,omitzero"`
	SenderName  string        `json:"sender_name,omitempty"`
	Headline    string        `json:"headline,omitempty"`
	Instruction string        `json:"instruction,omitempty"`
	Areas       []AlertArea   `json:"areas,omitempty"`
}

// An AlertArea is where a hazard is. Its geocodes name ground that holds its shapes.
type AlertArea struct {
	Name     string        `json:"name,omitempty"`
	Polygons [][]geo.Point `json:"polygons,omitempty"`
	Circles  []AlertCircle `json:"circles,omitempty"`
	Geocodes []string      `json:"geocodes,omitempty"`
}

// An AlertCircle is the ground about a point.
type AlertCircle struct {
	geo.Point
	Radius geo.Meters `json:"radius_m"`
}

// Vertices counts the corners of the message's polygons, and its circles.
func (m *AlertMessage) Vertices() (n int) {
	for _, info := range m.Infos {
		for _, area := range info.Areas {
			n += len(area.Circles)
			for _, ring := range area.Polygons {
				n += len(ring)
			}
		}
	}
	return n
}

// An AlertSeverity is one of AlertSeverities.
type AlertSeverity string

// AlertSeverities are CAP's, from the least. An unknown one comes last, so that
// no threshold hides it.
var AlertSeverities = []AlertSeverity{"Minor", "Moderate", "Severe", "Extreme", "Unknown"}

// Rank is higher for a graver hazard.
func (s AlertSeverity) Rank() int { return slices.Index(AlertSeverities, s) }

// An AlertState is where an alert stands, or what became of a message.
type AlertState string

// The states of an alert.
const (
	AlertActive    AlertState = "active"
	AlertPending   AlertState = "pending"  // it takes effect later
	AlertWithheld  AlertState = "withheld" // it is shown, and warns nobody
	AlertExpired   AlertState = "expired"
	AlertReplaced  AlertState = "replaced"
	AlertCancelled AlertState = "cancelled"
)

// What else can become of a message.
const (
	AlertNoted     AlertState = "noted" // a Cancel, Ack or Error
	AlertDuplicate AlertState = "duplicate"
	AlertRefused   AlertState = "refused"
)

// AlertTaken says what became of an Alert.
type AlertTaken struct {
	Alert      string     `json:"alert"`
	By         string     `json:"by"`
	Identifier string     `json:"identifier,omitempty"`
	Event      string     `json:"event,omitempty"`
	State      AlertState `json:"state"`
	Reason     string     `json:"reason,omitempty"` // why it warns nobody
	Warned     int        `json:"warned"`           // nodes for which it queued a warning at once
	Held       int        `json:"held,omitempty"`   // nodes that it leaves, for now, to the township's other gateway
}

// AlertEnded is an alert that is no longer in force.
type AlertEnded struct {
	Alert string     `json:"alert"`
	Event string     `json:"event"`
	State AlertState `json:"state"` // expired, replaced or cancelled
}

func (AlertTaken) recordType() string { return "alert" }
func (AlertEnded) recordType() string { return "alert_ended" }
