package logs

import (
	"fmt"
	"strings"
)

// The values of --date-order.
const (
	monthFirst = "mdy"
	dayFirst   = "dmy"
)

var orderNames = map[string]string{monthFirst: "month/day/year", dayFirst: "day/month/year"}

const orderRemedy = "add --date-order mdy if the month comes first, or --date-order dmy if the day does"

// A dateOrder settles, once for a whole file, whether 01/02 is in January.
type dateOrder struct {
	order string  // "" until it is known
	proof witness // zero if the order was given
}

// A witness is a date that can be read in only one order.
type witness struct {
	line int
	date string
}

func (w witness) String() string { return fmt.Sprintf("%s on line %d", quote(w.date), w.line) }

func newDateOrder(given string) (dateOrder, error) {
	order := strings.ToLower(strings.TrimSpace(given))
	if order != "" && orderNames[order] == "" {
		return dateOrder{}, fmt.Errorf("--date-order cannot be %s: use mdy if the month comes first, or dmy if the day does", quote(given))
	}
	return dateOrder{order: order}, nil
}

// settle looks for witnesses in a row and those ahead of it, if the row's date
// needs the order and it is not yet known. It fails rather than guess.
func (d *dateOrder) settle(first row, t *table, column int) error {
	if d.order != "" {
		return nil
	}
	if s, ok := parseStamp(first.cell(column)); !ok || !s.needsOrder || s.month == s.day {
		return nil
	}
	witnesses := map[string]witness{}
	hear := func(r row) bool {
		if order := onlyOrder(r.cell(column)); order != "" && witnesses[order].line == 0 {
			witnesses[order] = witness{r.line, r.cell(column)}
		}
		return true
	}
	hear(first)
	t.upcoming(hear)

	switch len(witnesses) {
	case 0:
		return fmt.Errorf("the date %s can be read two ways, and the rows after it do not show which: %s", witness{first.line, first.cell(column)}, orderRemedy)
	case 2:
		return fmt.Errorf("the dates disagree: %s has the month first, and %s the day. Correct the file, or %s", witnesses[monthFirst], witnesses[dayFirst], orderRemedy)
	}
	for order, proof := range witnesses {
		d.order, d.proof = order, proof
	}
	return nil
}

// onlyOrder is "" for a cell that proves nothing.
func onlyOrder(cell string) string {
	s, ok := parseStamp(cell)
	switch {
	case !ok || !s.needsOrder:
		return ""
	case !s.exists():
		return dayFirst
	case !s.swapped().exists():
		return monthFirst
	}
	return ""
}

// apply puts the month and the day of a stamp, read from cell, in their places.
func (d *dateOrder) apply(s stamp, cell string) (stamp, error) {
	if s.needsOrder && d.order == dayFirst {
		s = s.swapped()
	}
	if !s.exists() {
		return s, fmt.Errorf("its date, %s, does not exist as %s: correct it, or change --date-order", quote(cell), orderNames[d.order])
	}
	return s, nil
}

func (d *dateOrder) note(notes []string) []string {
	if d.proof.line == 0 {
		return notes
	}
	return append(notes, fmt.Sprintf("Dates were read as %s, because of %s.", orderNames[d.order], d.proof))
}
