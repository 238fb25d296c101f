package gis

import (
	"encoding/binary"
	"errors"
	"math"
)

// parseShape reads one record. The Z and M types add their numbers at the end,
// where they can be ignored.
func parseShape(record []byte) (s shape, err error) {
	const afterBounds = 4 + 32
	if len(record) < 4 {
		return s, errDamagedShp
	}
	switch binary.LittleEndian.Uint32(record) {
	case 0:
	case 1, 11, 21:
		s.points, err = shpPositions(record[4:], 1)
	case 8, 18, 28:
		if len(record) < afterBounds+4 {
			return s, errDamagedShp
		}
		s.points, err = shpPositions(record[afterBounds+4:], shpCount(record[afterBounds:]))
	case 3, 13, 23:
		s.lines, err = shpParts(record[min(afterBounds, len(record)):])
	case 5, 15, 25:
		s.rings, err = shpParts(record[min(afterBounds, len(record)):])
	case 31:
		err = errors.New("it is a 3D multipatch: export the footprints as polygons")
	default:
		err = errDamagedShp
	}
	return s, err
}

func shpCount(field []byte) int64 { return int64(binary.LittleEndian.Uint32(field)) }

func shpPositions(data []byte, count int64) ([]xy, error) {
	if 16*count > int64(len(data)) {
		return nil, errDamagedShp
	}
	if count > maxVertices {
		return nil, errTooManyVertices
	}
	number := func(at int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(data[at:])) }
	positions := make([]xy, count)
	for i := range positions {
		positions[i] = xy{number(16 * i), number(16*i + 8)}
	}
	return positions, nil
}

// shpParts reads two counts, where each part starts, and the positions.
func shpParts(data []byte) ([][]xy, error) {
	if len(data) < 8 || 8+4*shpCount(data) > int64(len(data)) || shpCount(data) > shpCount(data[4:]) {
		return nil, errDamagedShp
	}
	starts := data[8 : 8+4*shpCount(data)]
	positions, err := shpPositions(data[8+len(starts):], shpCount(data[4:]))
	if err != nil {
		return nil, err
	}
	parts := make([][]xy, len(starts)/4)
	for i := len(parts) - 1; i >= 0; i-- {
		start := shpCount(starts[4*i:])
		if start > int64(len(positions)) {
			return nil, errDamagedShp
		}
		positions, parts[i] = positions[:start], positions[start:]
	}
	if len(positions) > 0 {
		return nil, errDamagedShp
	}
	return parts, nil
}
