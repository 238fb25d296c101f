package engine

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
)

func TestAnIncidentHasACardWhetherOpenClosedOrArchived(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		s.start()
		order := func(o event.Order) {
			o.By = "desk"
			_, err := s.g.Order(o)
			s.must(err)
			s.pass(10 * time.Second)
		}
		for range 5 {
			order(event.Order{Verb: event.OrderCall, Kind: "fire"})
		}
		order(event.Order{Verb: event.OrderClose, Incident: 4})
		order(event.Order{Verb: event.OrderClose, Incident: 2})
		s.pass(10 * time.Minute)
		order(event.Order{Verb: event.OrderClose, Incident: 1})

		for number, want := range []string{"", "closed", "closed", "waiting", "closed", "waiting", ""} {
			card, found, err := s.g.Card(number)
			if err != nil || found != (want != "") || card.Status != want || (found && card.Number != number) {
				t.Errorf("#%d is %+v, %v, %v; want %q", number, card, found, err, want)
			}
		}
		if card, _, _ := s.g.Card(4); card.Needs[0].WaitSeconds != 20 {
			t.Errorf("#4 waited %d s, want the 20 until it closed", card.Needs[0].WaitSeconds)
		}

		closed, err := s.g.LatelyClosed(2)
		s.must(err)
		if !slices.EqualFunc(closed, []int{1, 2}, func(c report.Card, number int) bool { return c.Number == number }) {
			t.Errorf("the last two to close are %+v", closed)
		}
		s.g.View(func(v report.View) {
			if cards, more := v.Cards(1); len(cards) != 1 || cards[0].Number != 3 || more != 1 {
				t.Errorf("the most urgent is %+v, with %d more", cards, more)
			}
			if !v.WallTime().Equal(time.Now()) {
				t.Errorf("the gateway's time is %v at %v", v.WallTime(), time.Now())
			}
		})
	})
}
