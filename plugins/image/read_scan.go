package main

import (
	"errors"
	"image"
	"math/bits"
	"slices"
)

// longRun, with a size of 0, is the run that stands for 16 zeros. Any other run
// with that size ends the block.
const longRun = 15

var errNoCodes = errors.New("this JPEG lacks its Huffman tables, as a raw webcam frame does: save it as an ordinary JPEG")

// A scan is one pass over the photo: all of it, or, in a progressive JPEG, some
// bits of some frequencies. Annexes F and G of ITU-T T.81 define it.
type scan struct {
	*frame
	bits  *bitReader
	parts []*part
	units image.Point

	first, last int  // frequencies, in zigzag order
	shift       uint // low bits that are left for later scans
	refining    bool // an earlier scan gave the higher bits
	emptyBlocks int  // still to come, with no new frequency in them
}

// A part is a channel's share of a scan.
type part struct {
	*channel
	perUnit   image.Point
	dc, ac    *lookup
	predicted int16
}

func (r *reader) parseScan(header []byte) (*scan, error) {
	if len(header) == 0 || header[0] == 0 || int(header[0]) > len(r.frame.channels) || len(header) != 2*int(header[0])+4 {
		return nil, errDamaged
	}
	specs, band := header[1:len(header)-3], header[len(header)-3:]
	s := &scan{frame: r.frame, bits: &r.bits, units: r.frame.units(), last: blockSize - 1}
	if s.progressive {
		s.first, s.last = int(band[0]), int(band[1])
		s.refining, s.shift = band[2]>>4 != 0, uint(band[2]&15)
		if s.first > s.last || s.last >= blockSize || s.first == 0 && s.last > 0 {
			return nil, errDamaged
		}
	}
	for spec := range slices.Chunk(specs, 2) {
		if err := r.addPart(s, spec[0], spec[1]>>4, spec[1]&15); err != nil {
			return nil, err
		}
	}
	if len(s.parts) == 1 { // a channel that is alone goes block by block
		s.units, s.parts[0].perUnit = s.blocks(s.parts[0].channel), image.Pt(1, 1)
	}
	return s, nil
}

func (r *reader) addPart(s *scan, id, dcTable, acTable byte) error {
	i := slices.IndexFunc(s.channels, func(c *channel) bool { return c.id == id })
	if i < 0 || max(dcTable, acTable) > 3 {
		return errDamaged
	}
	c, dc, ac := s.channels[i], r.codes[0][dcTable], r.codes[1][acTable]
	if s.first == 0 && !s.refining && dc.symbols == nil || s.last > 0 && ac.symbols == nil {
		return errNoCodes
	}
	c.steps = new(r.steps[c.table])
	s.parts = append(s.parts, &part{channel: c, perUnit: c.sampling, dc: dc.lookup(), ac: ac.lookup()})
	return nil
}

func (s *scan) restart() {
	s.emptyBlocks = 0
	for _, p := range s.parts {
		p.predicted = 0
	}
}

// readUnit reports whether the data held out.
func (s *scan) readUnit(x, y int) bool {
	for _, p := range s.parts {
		for i := range p.perUnit.X * p.perUnit.Y {
			s.readBlock(p, image.Pt(x*p.perUnit.X+i%p.perUnit.X, y*p.perUnit.Y+i/p.perUnit.X))
			if !s.bits.ok() {
				return false
			}
		}
	}
	return true
}

func (s *scan) readBlock(p *part, block image.Point) {
	levels := s.levelsAt(p.channel, block)
	switch {
	case !s.progressive:
		s.readDC(p, levels)
		s.readAC(p.ac, levels)
	case s.first == 0 && s.refining:
		levels[0] |= int16(s.bits.take(1)) << s.shift
	case s.first == 0:
		s.readDC(p, levels)
	case s.refining:
		s.refineAC(p.ac, levels, &p.nonzero[block.Y*p.stride+block.X])
	case s.emptyBlocks > 0:
		s.emptyBlocks--
	default:
		p.nonzero[block.Y*p.stride+block.X] |= s.readAC(p.ac, levels)
	}
}

func (s *scan) readDC(p *part, levels []int16) {
	_, size := s.bits.symbol(p.dc)
	p.predicted += s.bits.signed(size)
	levels[0] = p.predicted << s.shift
}

func (s *scan) readAC(table *lookup, levels []int16) (nonzero uint64) {
	for z := max(s.first, 1); z <= s.last; z++ {
		run, size := s.bits.symbol(table)
		if size == 0 && run != longRun {
			s.emptyBlocks = 1<<run + s.bits.take(uint(run)) - 1
			break
		}
		z += run
		if size > 0 && z <= s.last {
			levels[s.slots[z]] = s.bits.signed(size) << s.shift
			nonzero |= 1 << uint(z)
		}
	}
	return nonzero
}

// refineAC reads one more bit of each level. A run counts only the levels that
// are still zero, and the others that it passes have their bits after it.
func (s *scan) refineAC(table *lookup, levels []int16, nonzero *uint64) {
	ahead := upTo(s.last) &^ upTo(s.first-1)
	for s.emptyBlocks == 0 && ahead != 0 {
		run, size := s.bits.symbol(table)
		if size == 0 && run != longRun {
			s.emptyBlocks = 1<<run + s.bits.take(uint(run))
			break
		}
		level := s.bits.signed(min(size, 1)) << s.shift
		zeros := ahead &^ *nonzero
		for range run {
			zeros &= zeros - 1
		}
		z := bits.TrailingZeros64(zeros)
		s.correct(levels, ahead&upTo(z)&*nonzero)
		ahead &^= upTo(z)
		if level != 0 && z < blockSize {
			levels[s.slots[z]] = level
			*nonzero |= 1 << uint(z)
		}
	}
	if s.emptyBlocks > 0 {
		s.correct(levels, ahead&*nonzero)
		s.emptyBlocks--
	}
}

// correct reads a bit for each of a set of frequencies, and skips those not kept.
func (s *scan) correct(levels []int16, set uint64) {
	for ; set&s.kept != 0; set &= set - 1 {
		level := &levels[s.slots[bits.TrailingZeros64(set)]]
		sign := *level>>15 | 1
		*level += sign * int16(s.bits.take(1)) << s.shift
	}
	s.bits.at += uint(bits.OnesCount64(set))
}
