package capxml

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
)

const (
	namespace11 = "urn:oasis:names:tc:emergency:cap:1.1"
	namespace12 = "urn:oasis:names:tc:emergency:cap:1.2"

	maxInfos      = 64
	maxReferences = 500
	maxName       = 512  // bytes of an identifier or a sender
	maxLine       = 200  // bytes kept of an event, a headline or a name
	maxProse      = 1000 // bytes kept of an instruction
)

type alertXML struct {
	XMLName    xml.Name
	Identifier string    `xml:"identifier"`
	Sender     string    `xml:"sender"`
	Sent       string    `xml:"sent"`
	Status     []string  `xml:"status"`
	Type       string    `xml:"msgType"`
	Scope      string    `xml:"scope"`
	References string    `xml:"references"`
	Infos      []infoXML `xml:"info"`
}

type infoXML struct {
	Language    string    `xml:"language"`
	Event       string    `xml:"event"`
	Responses   []string  `xml:"responseType"`
	Urgency     string    `xml:"urgency"`
	Severity    string    `xml:"severity"`
	Effective   string    `xml:"effective"`
	Expires     string    `xml:"expires"`
	SenderName  string    `xml:"senderName"`
	Headline    string    `xml:"headline"`
	Instruction string    `xml:"instruction"`
	Areas       []areaXML `xml:"area"`
}

// ErrIndex is what Parse says of an Atom or RSS feed.
var ErrIndex = errors.New(`the document is an index of alerts: send one of the alerts that it links to, or poll it with a bridge "cap" block`)

// Parse reads one alert. It does not check a signature.
func Parse(raw []byte) (*event.AlertMessage, error) {
	d, err := open(raw)
	if err != nil {
		return nil, err
	}
	if d.isIndex() {
		return nil, ErrIndex
	}
	return d.alert()
}

func (d *document) alert() (*event.AlertMessage, error) {
	var a alertXML
	if err := d.decoder().Decode(&a); err != nil {
		return nil, fmt.Errorf("the document holds no alert: %w", err)
	}
	return a.message()
}

// A reader keeps the first fault in an alert's values.
type reader struct {
	err      error
	vertices int
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (a *alertXML) message() (*event.AlertMessage, error) {
	if name := a.XMLName; name.Local != "alert" || (name.Space != namespace11 && name.Space != namespace12) {
		return nil, fmt.Errorf("the document is not a CAP 1.1 or 1.2 alert: it is <%.40s> in the namespace %.80q", name.Local, name.Space)
	}
	if len(a.Infos) > maxInfos {
		return nil, fmt.Errorf("the alert is over the limit of %d info blocks", maxInfos)
	}
	var r reader
	m := &event.AlertMessage{
		AlertName:  event.AlertName{Identifier: r.name("identifier", a.Identifier), Sender: r.name("sender", a.Sender)},
		Sent:       r.time("sent", r.name("sent", a.Sent)),
		Status:     choose(&r, "status", strings.Join(a.Status, " "), "Actual", "Exercise", "System", "Test", "Draft"),
		Type:       choose(&r, "msgType", a.Type, "Alert", "Update", "Cancel", "Ack", "Error"),
		Scope:      choose(&r, "scope", a.Scope, "Public", "Restricted", "Private"),
		References: r.references(a.References),
	}
	for _, info := range a.Infos {
		m.Infos = append(m.Infos, r.info(info))
	}
	if m.Type == "Cancel" && len(m.References) == 0 {
		r.fail("the Cancel has no <references>, so it does not say which alert it ends")
	}
	if r.err != nil {
		return nil, r.err
	}
	return m, nil
}

func (r *reader) info(in infoXML) event.AlertInfo {
	info := event.AlertInfo{
		Language:    cmp.Or(tidy(in.Language, maxLine), "en-US"),
		Event:       cmp.Or(tidy(in.Event, maxLine), tidy(in.Headline, maxLine)),
		Severity:    cmp.Or(spelling(in.Severity, event.AlertSeverities...), "Unknown"),
		Urgency:     spelling(in.Urgency, "Immediate", "Expected", "Future", "Past"),
		Effective:   r.time("effective", in.Effective),
		Expires:     r.time("expires", in.Expires),
		SenderName:  tidy(in.SenderName, maxLine),
		Headline:    tidy(in.Headline, maxProse),
		Instruction: tidy(in.Instruction, maxProse),
	}
	if info.Event == "" {
		r.fail("an info block has no <event>")
	}
	for _, response := range in.Responses {
		if known := spelling(response, "Evacuate", "Shelter", "AllClear"); known != "" && !slices.Contains(info.Responses, known) {
			info.Responses = append(info.Responses, known)
		}
	}
	for _, area := range in.Areas {
		info.Areas = append(info.Areas, r.area(area))
	}
	return info
}

// tidy makes a text one line of at most limit bytes.
func tidy(text string, limit int) string {
	return radiotext.Cut(strings.Join(strings.Fields(radiotext.Clean(text)), " "), limit)
}

func (r *reader) name(element, text string) string {
	name := tidy(text, 2*maxName)
	if name == "" {
		r.fail("the alert has no <%s>", element)
	} else if len(name) > maxName {
		r.fail("the alert's <%s> is over the limit of %d bytes", element, maxName)
	}
	return name
}

// spelling is the choice that a text names in any letter case, or "".
func spelling[T ~string](text string, choices ...T) T {
	for _, choice := range choices {
		if strings.EqualFold(strings.TrimSpace(text), string(choice)) {
			return choice
		}
	}
	return ""
}

func choose(r *reader, element, text string, choices ...string) string {
	choice := spelling(text, choices...)
	if choice == "" {
		r.fail("the alert's <%s> is %.40q, and must be one of %s", element, text, strings.Join(choices, ", "))
	}
	return choice
}

// time takes a Z too, which CAP forbids and senders write.
func (r *reader) time(element, text string) time.Time {
	if text = strings.TrimSpace(text); text == "" {
		return time.Time{}
	}
	t, err := time.Parse(time.RFC3339, strings.ToUpper(text))
	if t = t.UTC(); err != nil || t.Year() < 1970 || t.Year() > 9000 {
		r.fail("the alert's <%s> is %.40q, and must be a time with its offset, like 2026-03-01T12:00:00-05:00", element, text)
	}
	return t
}

func (r *reader) references(text string) (names []event.AlertName) {
	for reference := range strings.FieldsSeq(text) {
		parts := strings.SplitN(reference, ",", 3)
		if len(parts) < 2 {
			r.fail("the alert's <references> holds %.60q, which is not sender,identifier,sent", reference)
			return nil
		}
		if len(names) == maxReferences {
			r.fail("the alert is over the limit of %d references", maxReferences)
			return nil
		}
		names = append(names, event.AlertName{Sender: tidy(parts[0], maxName), Identifier: tidy(parts[1], maxName)})
	}
	return names
}
