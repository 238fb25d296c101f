package demo

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// maxTexts is how many texts a handheld keeps.
const maxTexts = 40

// A Handheld is a simulated radio that someone carries.
type Handheld struct {
	Handle    string     `json:"handle"`
	Node      hal.NodeID `json:"node"`
	Name      string     `json:"name"`
	Responder bool       `json:"responder"`
	Texts     []Text     `json:"texts"` // oldest first
}

// A Text is a message on a handheld's screen.
type Text struct {
	Time    time.Time `json:"time"`
	Text    string    `json:"text"`
	Mine    bool      `json:"mine"`    // typed on this handheld
	Channel bool      `json:"channel"` // not a direct message
	Lost    bool      `json:"lost"`    // the gateway was out of reach
}

// Typing is a text to send from a handheld.
type Typing struct {
	Text    string `json:"text"`
	Channel bool   `json:"channel,omitempty"`
}

// Routes lets the console read and type on the handhelds.
func (d *Demo) Routes() []api.Route {
	return []api.Route{{
		Pattern: "GET /api/v1/demo/handhelds", Summary: "The demo's simulated handhelds, with their texts",
		For: access.Dispatchers, Handler: api.Get(d.handhelds),
	}, {
		Pattern: "POST /api/v1/demo/handhelds/{handle}", Summary: "Send a text from a simulated handheld",
		For: access.Dispatchers, Handler: api.JSON(d.typeOn),
	}}
}

// handhelds leaves out the repeaters, which nobody holds.
func (d *Demo) handhelds(*http.Request) ([]Handheld, error) {
	var live *policy.Policy
	d.Gateway.View(func(v report.View) { live = v.Policy })
	var handhelds []Handheld
	for _, m := range d.members {
		if responder := live.ResponderAt(m.ID) != nil; responder || !m.Relays {
			handhelds = append(handhelds, Handheld{Handle: m.handle, Node: m.ID, Name: m.Name, Responder: responder, Texts: d.screen(m.ID)})
		}
	}
	return handhelds, nil
}

func (d *Demo) typeOn(r *http.Request, in Typing) (Text, error) {
	i := slices.IndexFunc(d.members, func(m member) bool { return m.handle == r.PathValue("handle") })
	text := strings.TrimSpace(in.Text)
	switch {
	case i < 0:
		return Text{}, api.Errorf(http.StatusNotFound, "there is no such handheld: GET /api/v1/demo/handhelds lists them")
	case text == "":
		return Text{}, api.Errorf(http.StatusBadRequest, "type a text, like !911")
	case len(text) > hal.MaxText:
		return Text{}, api.Errorf(http.StatusBadRequest, "a radio text holds at most %d bytes, and this has %d", hal.MaxText, len(text))
	}
	return d.say(d.members[i], text, !in.Channel), nil
}

// show puts a text on a node's screen, and returns it with its time.
func (d *Demo) show(id hal.NodeID, text Text) Text {
	d.mu.Lock()
	defer d.mu.Unlock()
	text.Time = time.Now()
	texts := d.texts[id]
	if len(texts) == maxTexts {
		texts = texts[1:]
	}
	d.texts[id] = append(texts, text)
	return text
}

func (d *Demo) screen(id hal.NodeID) []Text {
	d.mu.Lock()
	defer d.mu.Unlock()
	return append([]Text{}, d.texts[id]...)
}
