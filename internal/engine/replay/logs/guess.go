package logs

import (
	"cmp"
	"slices"
)

// Bounds on what a guess looks at.
const (
	sampleRows    = 200
	sampleColumns = 500
)

// A guesser fills in the columns that --columns left undecided. Names nominate
// columns, and the values in the first rows choose among them.
type guesser struct {
	columns
	table  *table
	sample []row
}

func guessColumns(t *table, given columns, k *kinds) columns {
	g := guesser{columns: given, table: t}
	for r := range t.upcoming {
		if g.sample = append(g.sample, r); len(g.sample) == sampleRows {
			break
		}
	}
	g.guessTimes()
	g.guess(latRole, g.mostly(isDegrees), g.any)
	g.guess(lonRole, g.mostly(isDegrees), g.any)
	g.guess(kindRole, g.mostly(k.maps), g.sometimes(k.maps), g.mostly(hasLetters), g.any)
	g.guess(textRole, g.sometimes(hasLetters), g.any)
	return g.columns
}

// guess gives a role the best-named free column that passes the first test
// which any of them passes.
func (g *guesser) guess(r role, tests ...func(column int) bool) {
	if g.columns[r] != undecided {
		return
	}
	g.columns[r] = absent
	candidates := g.candidates(r)
	for _, test := range tests {
		if i := slices.IndexFunc(candidates, test); i >= 0 {
			g.columns[r] = candidates[i]
			return
		}
	}
}

// giveUp leaves a role without a column if it has none by now.
func (g *guesser) giveUp(r role) { g.columns[r] = max(g.columns[r], absent) }

// candidates are the free columns that may play a role, best name first. Dates
// and times are plain enough to be known under any name.
func (g *guesser) candidates(r role) (found []int) {
	ranks := make([]int, min(g.table.width, sampleColumns))
	for column := range ranks {
		ranks[column] = r.rank(g.table.name(column))
		if slices.Contains(g.columns[:], column) {
			continue
		}
		if ranks[column] < unnamed || (r == timeRole || r == dateRole) && g.mostly(isSpelledTime)(column) {
			found = append(found, column)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	return found
}

// guessTimes finds the time of the call, and a date if that column has none.
func (g *guesser) guessTimes() {
	hasDates, hasClocks := g.mostly(hasDate), g.mostly(isTimeOfDay)
	// A database pads a date with 00:00:00, so a time column needs other times.
	tellsTime := func(column int) bool { return hasDates(column) && g.sometimes(isPastMidnight)(column) }
	onlyClocks := func(column int) bool {
		return hasClocks(column) && !hasDates(column) && !g.mostly(isSmallCount)(column)
	}
	switch date := g.columns[dateRole]; {
	case date < 0:
		g.guess(timeRole, func(column int) bool { return tellsTime(column) || onlyClocks(column) })
	case !tellsTime(date):
		g.guess(timeRole, onlyClocks)
	}
	g.giveUp(timeRole)
	if column := g.columns[timeRole]; column == absent || !hasDates(column) {
		g.guess(dateRole, hasDates)
	}
	g.giveUp(dateRole)
	if g.columns[timeRole] == absent && g.columns[dateRole] == absent {
		// Let the rows say what is wrong with the column that has the right name.
		g.columns[timeRole] = undecided
		g.guess(timeRole, g.any)
	}
}
