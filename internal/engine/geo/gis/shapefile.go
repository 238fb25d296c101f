package gis

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// A shapefile is several files with one name. All but shp may be nil. The
// layout is that of the ESRI Shapefile Technical Description (1998).
type shapefile struct{ shp, shx, dbf, prj, cpg []byte }

const (
	shpMark       = "\x00\x00\x27\x0a"
	shpHeaderSize = 100
)

var errDamagedShp = errors.New("the .shp is damaged or stops in the middle: export it again")

func (b *builder) readShapefile(file shapefile) error {
	records, err := file.records()
	if err != nil {
		return err
	}
	system := crs{lacksPrj: true}
	if file.prj == nil {
		b.warn("there is no .prj, so the coordinates were taken for WGS 84: zip the .prj with the .shp to be sure", "the shapefile")
	} else if system, err = parsePrj(file.prj); err != nil {
		return err
	}
	rows, err := b.openTable(file, len(records))
	if err != nil {
		return err
	}
	for i, record := range records {
		where := fmt.Sprintf("feature %d", i+1)
		properties, deleted := rows.row(i)
		if deleted {
			b.warn("left out for being marked as deleted", where)
			continue
		}
		s, err := parseShape(record)
		if err != nil {
			return fmt.Errorf("%s: %w", where, err)
		}
		if err := b.add(where, properties, s, system); err != nil {
			return err
		}
	}
	if rows.guessed {
		b.warn(guessedEncoding, "")
	}
	return nil
}

func (b *builder) openTable(file shapefile, shapes int) (*table, error) {
	if file.dbf == nil {
		b.warn("there is no .dbf, so the shapes have no properties: zip the .dbf with the .shp", "the shapefile")
		return &table{}, nil
	}
	rows, err := parseTable(file.dbf, string(file.cpg))
	if err == nil && rows.count != shapes {
		err = fmt.Errorf("the .shp has %d shapes but the .dbf has %d rows, so they do not belong together: export the layer again", shapes, rows.count)
	}
	return rows, err
}

// records follows the .shx when there is one, because a .shp that was edited
// in place still holds the old shapes.
func (f shapefile) records() ([][]byte, error) {
	if len(f.shp) < shpHeaderSize || !bytes.HasPrefix(f.shp, []byte(shpMark)) {
		return nil, errDamagedShp
	}
	// Offsets and lengths count 16-bit words.
	words := func(field []byte) int64 { return 2 * int64(binary.BigEndian.Uint32(field)) }
	indexed := len(f.shx) >= shpHeaderSize
	var records [][]byte
	for at := int64(shpHeaderSize); len(records) <= maxFeatures; {
		entry := shpHeaderSize + 8*len(records)
		switch {
		case indexed && entry+8 <= len(f.shx):
			at = words(f.shx[entry:])
		case indexed && int64(entry) < words(f.shx[24:]):
			return nil, errors.New("the .shx stops in the middle: export the layer again")
		case indexed, at >= words(f.shp[24:]):
			return records, nil
		}
		if at+8 > int64(len(f.shp)) || at+8+words(f.shp[at+4:]) > int64(len(f.shp)) {
			return nil, errDamagedShp
		}
		end := at + 8 + words(f.shp[at+4:])
		records, at = append(records, f.shp[at+8:end]), end
	}
	return nil, errTooManyFeatures
}
