package review

import (
	"cmp"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Page is one page to one responder, and how far it got. Sent and Relayed
// are of its first packet, and Delivered of its last. Each is null if it never happened.
type Page struct {
	To      string     `json:"to"`
	Node    hal.NodeID `json:"node"`
	LAN     bool       `json:"lan"` // it went over the local network
	Tries   int        `json:"tries"`
	Problem string     `json:"problem,omitempty"` // the last failure, or why it was dropped

	Sent      *time.Time `json:"sent"`
	Relayed   *time.Time `json:"relayed"`
	Delivered *time.Time `json:"delivered"`

	undelivered int // packets
}

// followPage takes a tx, delivery or abandoned line.
func (a *author) followPage(l line, at time.Time) {
	news := decode[event.Delivery](l)
	if news.Purpose != event.ForPage {
		return
	}
	page := a.pages[news.Message]
	if page == nil {
		page = &Page{To: a.node(news.To), Node: news.To}
		if !addRow(a, &a.Pages, page) {
			return
		}
		a.pages[news.Message] = page
	}
	switch l.lineType() {
	case "tx":
		page.LAN = a.input.overLAN()
		page.try(decode[event.Transmitted](l).Try)
	case "abandoned":
		page.Problem = "dropped: " + decode[event.Abandoned](l).Reason + aside(", after %s", page.Problem)
	default:
		page.advance(news, at)
	}
}

func (p *Page) try(try int) {
	p.Tries = max(p.Tries, try)
	if try == 1 {
		p.undelivered++
		p.Delivered = nil
	}
}

func (p *Page) advance(news event.Delivery, at time.Time) {
	switch news.Stage {
	case hal.Failed:
		p.Problem = cmp.Or(news.Detail, string(news.Failure))
		return
	case hal.Relayed:
		p.Relayed = cmp.Or(p.Relayed, &at)
	case hal.Delivered:
		if p.undelivered--; p.undelivered == 0 {
			p.Delivered = &at
		}
	case hal.Sent:
	}
	p.Sent = cmp.Or(p.Sent, &at)
}
