// Package field serves the responder's own page: who they are in the policy, the
// incidents that they were paged to, and their answers. It shows a responder
// nothing of any other incident.
package field

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// maxAnswer bounds the body of an answer, in bytes.
const maxAnswer = 2 << 10

// A Desk is what a user sees in the field.
type Desk struct {
	Name      string     `json:"name"`
	Responder *Responder `json:"responder"` // null if the policy gives the user none
	Room      string     `json:"room"`      // the policy's; empty if it has none
	Pages     []Page     `json:"pages"`
	TestPage  bool       `json:"test_page"` // one waits for them to accept it
}

// A Responder is who a user is in the policy.
type Responder struct {
	Label string `json:"label"`
	Name  string `json:"name"`
}

// A Page is an open incident, and the user's own part in it.
type Page struct {
	Incident report.Incident `json:"incident"`
	KindName string          `json:"kind_name"`
	Mine     report.Page     `json:"mine"`
}

// An Answer is a responder's step on an incident.
type Answer struct {
	Reason string `json:"reason,omitempty"` // for closing it
}

// Routes are the responder page's.
func Routes(g *engine.Gateway) []api.Route {
	answer := func(step, summary string, verb event.OrderVerb) api.Route {
		return api.Route{
			Pattern: "POST /api/v1/field/pages/{id}/" + step,
			Summary: summary,
			For:     access.Field,
			MaxBody: maxAnswer,
			Handler: api.JSON(func(r *http.Request, in Answer) (Desk, error) { return order(g, r, verb, in) }),
		}
	}
	return []api.Route{
		{
			Pattern: "GET /api/v1/field",
			Summary: "Who you are in the policy, and the open incidents that you were paged to",
			For:     access.Field,
			Handler: api.Get(func(r *http.Request) (Desk, error) { return deskOf(g, api.Caller(r).Name), nil }),
		},
		{
			Pattern: "POST /api/v1/field/test",
			Summary: "Accept your test page",
			For:     access.Field,
			Handler: api.Get(func(r *http.Request) (Desk, error) { return acceptTest(g, api.Caller(r).Name) }),
		},
		answer("accept", "Accept an incident that you were paged to", event.OrderAck),
		answer("enroute", "Say that you are on the way to it", event.OrderEnroute),
		answer("onscene", "Say that you have arrived", event.OrderOnscene),
		answer("close", "Close it", event.OrderClose),
	}
}

func deskOf(g *engine.Gateway, user string) Desk {
	desk := Desk{Name: user, Pages: []Page{}}
	g.View(func(v report.View) {
		desk.Room = v.Policy.LAN.Room
		me := responderOf(v.Policy, user)
		if me == nil {
			return
		}
		desk.Responder = &Responder{Label: me.Label, Name: me.Name}
		_, testee := v.State.TestOf(v.Policy, me, v.Now)
		desk.TestPage = testee != nil && !testee.Accepted
		for inc := range v.State.Incidents() {
			if i := pageIndex(inc, me); i >= 0 {
				incident := v.Incident(inc)
				desk.Pages = append(desk.Pages, Page{Incident: incident, KindName: v.Policy.KindName(incident.Kind), Mine: incident.Pages[i]})
			}
		}
	})
	return desk
}

func order(g *engine.Gateway, r *http.Request, verb event.OrderVerb, in Answer) (Desk, error) {
	number, err := strconv.Atoi(r.PathValue("id"))
	if err != nil {
		return Desk{}, api.Errorf(http.StatusBadRequest, "an incident's id is its number, such as 12")
	}
	o := event.Order{Verb: verb, By: api.Caller(r).Name, Incident: number, Words: in.Reason}
	g.View(func(v report.View) {
		if Sees(v, o.By, number) {
			o.Responder = responderOf(v.Policy, o.By).Node
		}
	})
	if o.Responder == 0 {
		return Desk{}, api.Errorf(http.StatusNotFound, "you have no open page for incident #%d: it may have been closed", number)
	}
	if _, err := g.Order(o); err != nil {
		return Desk{}, err
	}
	return deskOf(g, o.By), nil
}

func acceptTest(g *engine.Gateway, user string) (Desk, error) {
	o := event.Order{Verb: event.OrderTestAck, By: user}
	g.View(func(v report.View) {
		if me := responderOf(v.Policy, user); me != nil {
			o.Responder = me.Node
		}
	})
	if done, err := g.Order(o); done.Refused != "" {
		return Desk{}, api.Errorf(http.StatusNotFound, "no test page waits for you")
	} else if err != nil {
		return Desk{}, err
	}
	return deskOf(g, user), nil
}

// Sees reports whether an incident is among a user's own pages.
func Sees(v report.View, user string, incident int) bool {
	me, inc := responderOf(v.Policy, user), v.State.Incident(incident)
	return me != nil && inc != nil && pageIndex(inc, me) >= 0
}

func responderOf(p *policy.Policy, user string) *policy.Responder {
	if r := p.ResponderAt(p.NodeOfClient(user)); r != nil && r.Client == user {
		return r
	}
	return nil
}

func pageIndex(inc *dispatch.Incident, r *policy.Responder) int {
	return slices.IndexFunc(inc.Pages, func(p *dispatch.Page) bool { return p.Responder == r.Label })
}
