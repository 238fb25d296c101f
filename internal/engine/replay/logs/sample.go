package logs

import "strings"

// count returns how many sampled cells of a column pass a test, and how many
// hold anything.
func (g *guesser) count(column int, test func(cell string) bool) (passed, filled int) {
	for _, r := range g.sample {
		if cell := r.cell(column); !isEmpty(cell) {
			if filled++; test(cell) {
				passed++
			}
		}
	}
	return passed, filled
}

func (g *guesser) mostly(test func(cell string) bool) func(column int) bool {
	return func(column int) bool {
		passed, filled := g.count(column, test)
		return passed > 0 && 2*passed >= filled
	}
}

func (g *guesser) sometimes(test func(cell string) bool) func(column int) bool {
	return func(column int) bool {
		passed, _ := g.count(column, test)
		return passed > 0
	}
}

func (*guesser) any(int) bool { return true }

func hasDate(cell string) bool {
	s, ok := parseStamp(cell)
	return ok && s.hasDate()
}

func isPastMidnight(cell string) bool {
	s, ok := parseStamp(cell)
	return ok && s.clock > 0
}

func isTimeOfDay(cell string) bool {
	_, ok := parseTimeOfDay(cell)
	return ok
}

// isSmallCount tells a response time in minutes from a time of day such as 1432.
func isSmallCount(cell string) bool { return isDigits(cell) && len(cell) < 3 }

// isSpelledTime leaves out bare numbers, which may as well be postal codes.
func isSpelledTime(cell string) bool {
	_, numeric := parseDecimal(cell)
	return !numeric && isTime(cell)
}

func isDegrees(cell string) bool {
	n, ok := parseDecimal(strings.Trim(cell, "NSEW° "))
	return ok && n >= -180 && n <= 180
}

func hasLetters(cell string) bool { return strings.ToLower(cell) != strings.ToUpper(cell) }
