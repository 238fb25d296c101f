package gis

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// A table is a dBASE file: the properties of a shapefile.
type table struct {
	columns []column
	rows    []byte
	count   int
	width   int
	page    encoding.Encoding // nil for UTF-8, or when the file does not say
	utf8    bool              // the file says UTF-8
	guessed bool              // some text was taken for Windows-1252
}

type column struct {
	name       string
	kind       byte
	start, end int
}

var errDamagedDbf = errors.New("the .dbf is damaged or stops in the middle: export the layer again")

func parseTable(dbf []byte, cpg string) (*table, error) {
	const entry = 32 // the size of the header, and of each column's description
	if len(dbf) < entry {
		return nil, errDamagedDbf
	}
	count := int64(binary.LittleEndian.Uint32(dbf[4:]))
	start, width := int(binary.LittleEndian.Uint16(dbf[8:])), int(binary.LittleEndian.Uint16(dbf[10:]))
	if start < entry || width == 0 || int64(start)+count*int64(width) > int64(len(dbf)) {
		return nil, errDamagedDbf
	}
	t := &table{rows: dbf[start:], count: int(count), width: width}
	if err := t.setEncoding(cpg, dbf[29]); err != nil {
		return nil, err
	}
	names, offset := map[string]string{}, 1 // after the deletion mark
	for rest := dbf[entry:start]; len(rest) >= entry && rest[0] != '\r'; rest = rest[entry:] {
		c := column{name: freeName(names, t.decode(rest[:11])), kind: rest[11], start: offset, end: offset + int(rest[16])}
		if c.end > width || len(t.columns) == maxColumns {
			return nil, errDamagedDbf
		}
		t.columns, names[c.name], offset = append(t.columns, c), "", c.end
	}
	return t, nil
}

func (t *table) setEncoding(cpg string, languageDriver byte) error {
	switch cpg = strings.ToUpper(strings.Trim(cpg, "\ufeff \t\r\n\x00")); cpg {
	case "UTF-8", "UTF8", "65001":
		t.utf8 = true
	case "", "SYSTEM", "ANSI", "OEM":
		t.page = codePage(languageDrivers[languageDriver])
	default:
		if t.page = codePage(cpg); t.page == nil {
			return fmt.Errorf("the .cpg names the text encoding %s, which Tocsin does not know: export the layer again as UTF-8", quote(cpg))
		}
	}
	return nil
}

// row gives no properties from the zero table.
func (t *table) row(i int) (properties map[string]string, deleted bool) {
	properties = make(map[string]string, len(t.columns))
	row := t.rows[i*t.width:][:t.width]
	for _, c := range t.columns {
		properties[c.name] = c.tidy(t.decode(row[c.start:c.end]))
	}
	return properties, bytes.HasPrefix(row, []byte("*"))
}

func (t *table) decode(field []byte) string {
	field, _, _ = bytes.Cut(field, []byte{0})
	field = bytes.Trim(field, " ")
	page := t.page
	if page == nil && !t.utf8 && !utf8.Valid(field) {
		page, t.guessed = charmap.Windows1252, true
	}
	if page != nil {
		if text, err := page.NewDecoder().Bytes(field); err == nil {
			field = text
		}
	}
	// A column's width may cut the last letter in two.
	return strings.ToValidUTF8(string(field), "\ufffd")
}

// tidy gives values as a GIS shows them: 4, not 4.00000000000e+000.
func (c column) tidy(value string) string {
	switch c.kind {
	case 'N', 'F':
		if strings.Trim(value, "*") == "" {
			return ""
		}
		if n, err := strconv.ParseFloat(value, 64); err == nil && strings.ContainsAny(value, "eE") {
			return strconv.FormatFloat(n, 'f', -1, 64)
		}
		return plain(value)
	case 'L':
		switch strings.ToUpper(value) {
		case "T", "Y":
			return "true"
		case "F", "N":
			return "false"
		}
		return ""
	}
	return value
}
