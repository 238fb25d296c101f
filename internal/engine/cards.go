package engine

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

// Card reports an incident, open or closed, if there has been one with that number.
func (g *Gateway) Card(number int) (card report.Card, found bool, err error) {
	var view report.View
	g.View(func(v report.View) {
		view = v
		if inc := v.State.Recent(number); inc != nil {
			card, found = v.Card(inc), true
		}
	})
	if found {
		return card, true, nil
	}
	cards, err := g.archivedCards(view, number, 1)
	if len(cards) == 0 || cards[0].Number != number {
		return report.Card{}, false, err
	}
	return cards[0], true, nil
}

// LatelyClosed reports at most limit closed incidents, the last to close first.
// It makes up the number from those in the archive that were opened last.
func (g *Gateway) LatelyClosed(limit int) ([]report.Card, error) {
	var view report.View
	cards := []report.Card{}
	g.View(func(v report.View) {
		view = v
		closed := slices.SortedFunc(v.State.JustClosed(), func(a, b *dispatch.Incident) int { return b.Closure.Time.Compare(a.Closure.Time) })
		for _, inc := range closed[:min(limit, len(closed))] {
			cards = append(cards, v.Card(inc))
		}
	})
	archived, err := g.archivedCards(view, math.MaxInt, limit)
	for _, card := range archived { // read without the lock, so one may just have moved there
		if !slices.ContainsFunc(cards, func(c report.Card) bool { return c.Number == card.Number }) {
			cards = append(cards, card)
		}
	}
	slices.SortStableFunc(cards, func(a, b report.Card) int { return b.Closed.Time.Compare(a.Closed.Time) })
	return cards[:min(limit, len(cards))], err
}

// archivedCards must not hold g.mu. It uses only the view's policy.
func (g *Gateway) archivedCards(view report.View, upTo, limit int) (cards []report.Card, err error) {
	if g.store == nil {
		return nil, nil
	}
	view.State = &dispatch.State{}
	stored, err := g.store.ArchivedUpTo(upTo, limit)
	for _, data := range stored {
		var inc dispatch.Incident
		if err := json.Unmarshal(data, &inc); err != nil {
			return cards, err
		}
		card := view.Card(&inc)
		g.addMedia(&card.Incident)
		cards = append(cards, card)
	}
	return cards, err
}
