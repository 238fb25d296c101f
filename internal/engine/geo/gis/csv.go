package gis

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

func (b *builder) readCSV(text []byte) error {
	h, err := findHeader(text)
	if err != nil {
		return err
	}
	if err := checkQuotes(text, h.delimiter); err != nil {
		return err
	}
	r := newCSVReader(text, h.delimiter)
	for {
		row, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the CSV is broken (%w): save it again from a spreadsheet", err)
		}
		if line, _ := r.FieldPos(0); line > h.line && !blank(row...) {
			if err := b.addRow(fmt.Sprintf("line %d", line), h, row); err != nil {
				return err
			}
		}
	}
}

func newCSVReader(text []byte, delimiter rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.ReuseRecord = delimiter, -1, true, true
	r.TrimLeadingSpace = delimiter != '\t'
	return r
}

// checkQuotes finds a quote that never closes, which would swallow the rows
// after it. One in the middle of a cell, as in 6" main, is harmless.
func checkQuotes(text []byte, delimiter rune) error {
	r := newCSVReader(text, delimiter)
	r.LazyQuotes = false
	for {
		_, err := r.Read()
		if broken, ok := errors.AsType[*csv.ParseError](err); ok && errors.Is(err, csv.ErrQuote) {
			return fmt.Errorf(`line %d: a quote (") opens a cell and does not close at its end: remove it, or add the other`, broken.StartLine)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
	}
}

func blank(cells ...string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}

func (b *builder) addRow(where string, h header, row []string) error {
	if len(row) > len(h.names) && !blank(row[len(h.names):]...) {
		b.warn("left out for having more cells than the header: put quotes round any cell with a comma in it", where)
		return nil
	}
	properties := make(map[string]string, len(h.names))
	for i, name := range h.names[:min(len(h.names), len(row))] {
		if name != "" {
			properties[name] = strings.TrimSpace(row[i])
		}
	}
	lat, lon := properties[h.names[h.lat]], properties[h.names[h.lon]]
	y, okY := parseDegrees(lat, "N", "S")
	x, okX := parseDegrees(lon, "E", "W")
	switch {
	case blank(lat, lon), okX && okY && x == 0 && y == 0:
		b.warn("left out for having no position", where)
	case slices.Contains([]string{"total", "totals", "grand total", "sum"}, plain(row[0])):
		b.warn("left out for being a row of totals", where)
	case !okX || !okY:
		b.warn("left out because the latitude or longitude is not a number like 40.2975 or -74.7291", where)
	default:
		return b.add(where, properties, shape{points: []xy{{x, y}}}, crs{})
	}
	return nil
}
