package logs

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

var datePart = regexp.MustCompile(`\d+|\pL+|[^ ,./@-]`)

// dateFillers are the words in a date that say nothing.
var dateFillers = []string{"t", "at", "of", "st", "nd", "rd", "th"}

// setDate reads a date in lower case. It does not ask whether the day exists.
func (s *stamp) setDate(text string) bool {
	n, month, ok := splitDate(text)
	if len(n) == 1 && len(n[0]) == len("20060102") {
		n = []string{n[0][:4], n[0][4:6], n[0][6:]}
	}
	var year, day string
	switch {
	case !ok:
		return false
	case month != 0 && len(n) == 2 && len(n[0]) == 4:
		year, day = n[0], n[1]
	case month != 0 && len(n) == 2:
		day, year = n[0], n[1]
	case month == 0 && len(n) == 3 && len(n[0]) == 4:
		year, month, day = n[0], number(n[1]), n[2]
	case month == 0 && len(n) == 3:
		month, day, year = number(n[0]), n[1], n[2]
		s.needsOrder = true
	default:
		return false
	}
	s.year, s.month, s.day = fullYear(year), month, number(day)
	return (len(year) == 2 || len(year) == 4) && len(day) <= 2
}

// splitDate returns a date's numbers, and its month if that is given by name.
func splitDate(text string) (numbers []string, month int, ok bool) {
	for _, part := range datePart.FindAllString(text, -1) {
		switch {
		case isDigits(part):
			numbers = append(numbers, part)
		case slices.Contains(dateFillers, part), isWeekday(part):
		case month != 0:
			return nil, 0, false
		default:
			if month = monthNamed(part); month == 0 {
				return nil, 0, false
			}
		}
	}
	return numbers, month, true
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return false
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

func fullYear(digits string) int {
	year := number(digits)
	switch {
	case len(digits) != 2:
		return year
	case year < firstYear%100:
		return 2000 + year
	}
	return 1900 + year
}
