package logs

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
)

// maxAhead bounds, in bytes, what is held in order to look ahead.
const maxAhead = 8 << 20

var errTooLong = fmt.Errorf("it is longer than the limit of %d MiB", audit.MaxLine>>20)

type line struct {
	number  int
	text    []byte // without its line end; nil if tooLong
	tooLong bool
}

func (l line) blank() bool { return !l.tooLong && len(bytes.TrimSpace(l.text)) == 0 }

// A lineReader numbers lines and can look ahead. Unlike a bufio.Scanner it
// carries on after a line that is too long.
type lineReader struct {
	source     *bufio.Reader
	number     int
	long       []byte // reused for lines that outgrow the source's buffer
	ahead      []line
	aheadBytes int
	err        error // io.EOF at the end
}

func newLineReader(r io.Reader) *lineReader {
	return &lineReader{source: bufio.NewReaderSize(r, 64<<10)}
}

// next returns a line whose text is good until the next call of next or peek.
func (r *lineReader) next() (line, bool) {
	if len(r.ahead) == 0 {
		return r.read()
	}
	l := r.ahead[0]
	r.ahead[0] = line{}
	r.ahead, r.aheadBytes = r.ahead[1:], r.aheadBytes-len(l.text)
	return l, true
}

// peek returns the line that is i places ahead, if that is within maxAhead.
func (r *lineReader) peek(i int) (line, bool) {
	for len(r.ahead) <= i {
		if r.aheadBytes > maxAhead {
			return line{}, false
		}
		l, ok := r.read()
		if !ok {
			return line{}, false
		}
		l.text = bytes.Clone(l.text)
		r.ahead, r.aheadBytes = append(r.ahead, l), r.aheadBytes+len(l.text)
	}
	return r.ahead[i], true
}

func (r *lineReader) skip(n int) {
	for range n {
		r.next()
	}
}

// failure is the error that stopped the reading before the end of the file.
func (r *lineReader) failure() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

func (r *lineReader) read() (line, bool) {
	if r.err != nil {
		return line{}, false
	}
	text, err := r.source.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		text, err = r.readLong(text)
	}
	if r.err = err; r.failure() != nil {
		r.err = fmt.Errorf("the file could not be read at line %d: %w", r.number+1, err)
		return line{}, false
	}
	if len(text) == 0 {
		return line{}, false
	}
	r.number++
	if text = bytes.TrimSuffix(text, []byte("\n")); len(text) > audit.MaxLine {
		return line{number: r.number, tooLong: true}, true
	}
	return line{number: r.number, text: text}, true
}

// readLong reads to the end of a line, and keeps only enough of it to show that
// it is over the limit.
func (r *lineReader) readLong(start []byte) (text []byte, err error) {
	r.long = append(r.long[:0], start...)
	for err = bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
		text, err = r.source.ReadSlice('\n')
		if len(r.long) <= audit.MaxLine {
			r.long = append(r.long, text...)
		}
	}
	return r.long, err
}
