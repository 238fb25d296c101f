package capxml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk/feed"
)

// A Reference names a message that has been sent.
type Reference struct {
	Identifier string
	Sent       time.Time
}

// An Outgoing is one message about an incident. With no references it is an Alert.
// With some it is an Update, or a Cancel if the incident is closed.
type Outgoing struct {
	Reference
	References  []Reference
	Sender      string
	Town        string
	Restriction string // who may see it
	Status      string // Actual, Exercise or Test
	Incident    *feed.Incident
}

// The order of these fields is the schema's.
type (
	alertOut struct {
		XMLName     xml.Name `xml:"urn:oasis:names:tc:emergency:cap:1.2 alert"`
		Identifier  string   `xml:"identifier"`
		Sender      string   `xml:"sender"`
		Sent        string   `xml:"sent"`
		Status      string   `xml:"status"`
		Type        string   `xml:"msgType"`
		Scope       string   `xml:"scope"`
		Restriction string   `xml:"restriction"`
		Note        string   `xml:"note,omitempty"`
		References  string   `xml:"references,omitempty"`
		Incidents   string   `xml:"incidents"`
		Info        infoOut  `xml:"info"`
	}
	infoOut struct {
		Categories  []string    `xml:"category"`
		Event       string      `xml:"event"`
		Urgency     string      `xml:"urgency"`
		Severity    string      `xml:"severity"`
		Certainty   string      `xml:"certainty"`
		SenderName  string      `xml:"senderName"`
		Headline    string      `xml:"headline"`
		Description string      `xml:"description,omitempty"`
		Parameters  []parameter `xml:"parameter"`
		Area        *areaOut    `xml:"area"`
	}
	parameter struct {
		Name  string `xml:"valueName"`
		Value string `xml:"value"`
	}
	areaOut struct {
		Name   string `xml:"areaDesc"`
		Circle string `xml:"circle"`
	}
)

// XML is the message in CAP 1.2. It holds all that the incident does, so that must
// already be stripped of what is not shared.
func (o Outgoing) XML() ([]byte, error) {
	alert := alertOut{
		Identifier: o.Identifier, Sender: o.Sender, Sent: capTime(o.Sent), Status: o.Status, Type: "Alert",
		Scope: "Restricted", Restriction: o.Restriction, Incidents: o.Incident.UID, Info: o.info(),
	}
	var cited []string
	for _, r := range o.References {
		cited = append(cited, o.Sender+","+r.Identifier+","+capTime(r.Sent))
	}
	if len(cited) > 0 {
		alert.Type, alert.References = "Update", strings.Join(cited, " ")
	}
	if len(cited) > 0 && o.Incident.Status == "closed" {
		alert.Type, alert.Note = "Cancel", o.Incident.Reason
	}
	text, err := xml.MarshalIndent(alert, "", "  ")
	return slices.Concat([]byte(xml.Header), text, []byte("\n")), err
}

// capTime writes UTC as CAP wants it, which is neither Z nor +00:00.
func capTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + "-00:00" }

var (
	categories = map[string]string{"fire": "Fire", "ems": "Health", "police": "Security", "mayday": "Rescue"}
	severities = []string{"Unknown", "Minor", "Moderate", "Severe", "Severe", "Extreme"} // by ours, from 0
)

func (o Outgoing) info() infoOut {
	inc := o.Incident
	kinds := strings.ToUpper(strings.Join(inc.Kinds, "+"))
	info := infoOut{
		Event: kinds, Urgency: "Immediate", Severity: severities[min(max(inc.Severity, 0), len(severities)-1)],
		Certainty: "Likely", SenderName: o.Town, Headline: fmt.Sprintf("%s call #%d: %s", kinds, inc.Number, inc.Status),
		Description: inc.Words, Parameters: parameters(inc), Area: areaOf(inc.Position),
	}
	switch inc.Status {
	case "onscene":
		info.Certainty = "Observed"
	case "closed":
		info.Urgency = "Past"
	}
	for _, kind := range inc.Kinds {
		if category := cmp.Or(categories[kind], "Safety"); !slices.Contains(info.Categories, category) {
			info.Categories = append(info.Categories, category)
		}
	}
	return info
}

func parameters(inc *feed.Incident) (list []parameter) {
	add := func(name, value string) {
		if value != "" {
			list = append(list, parameter{name, value})
		}
	}
	add("incident", strconv.Itoa(inc.Number))
	add("status", inc.Status)
	add("caller", inc.Caller)
	add("caller_name", inc.CallerName)
	for _, crew := range inc.Crews {
		add("crew", crew.Name+": "+crew.Progress)
	}
	for _, line := range inc.Transcript {
		add("transcript", line.From+": "+line.Text)
	}
	return list
}

// blurred is the uncertainty, in metres, of a position from a node with stock settings.
const blurred = 2920

// areaOf is the circle that holds the box of a position's uncertainty.
func areaOf(p *feed.Position) *areaOut {
	if p == nil {
		return nil
	}
	km := math.Ceil(cmp.Or(p.Uncertainty, blurred)*math.Sqrt2) / 1000
	return &areaOut{Name: "Last known position", Circle: fmt.Sprintf("%.5f,%.5f %.3f", p.Lat, p.Lon, km)}
}
