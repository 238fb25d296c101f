// Package textfile turns text files as people save them into plain UTF-8 with
// LF line ends. It is the one place where Tocsin deals with encodings.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// A Reader reads UTF-8 from a file in UTF-8, UTF-16, UTF-32 or Windows-1252.
// It drops byte-order marks and turns CRLF and CR into LF.
type Reader struct {
	io.Reader
	repair *repairer
}

// NewReader looks at the start of r, and refuses what is plainly not text.
func NewReader(r io.Reader) (*Reader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var source io.Reader = buffered
	if wide := wideEncoding(head); wide != nil {
		source = wide.NewDecoder().Reader(buffered)
	} else if err := refuseBinary(head); err != nil {
		return nil, err
	}
	repair := &repairer{}
	return &Reader{Reader: transform.NewReader(source, repair), repair: repair}, nil
}

// Guessed reports whether any byte read so far was not UTF-8 and was taken for
// Windows-1252. No file says which code page it uses, so callers should warn.
func (r *Reader) Guessed() bool { return r.repair.guessed }

// GuessWarning is what to tell a user when a Reader has Guessed.
const GuessWarning = "It is not UTF-8 and was read as Windows-1252. If accented letters look wrong, save it as UTF-8."

// Decode converts a whole file. See [Reader.Guessed] for guessed.
func Decode(raw []byte) (text []byte, guessed bool, err error) {
	r, err := NewReader(bytes.NewReader(raw))
	if err != nil {
		return nil, false, err
	}
	text, err = io.ReadAll(r)
	return text, r.Guessed(), err
}

func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// Without a mark, UTF-16 shows by the zero half of its first characters.
	zeroAt := func(i int) bool {
		return len(head) >= 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func refuseBinary(head []byte) error {
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("it is a Word, Excel or zip file, not text: save it as plain text")
	case bytes.HasPrefix(head, []byte(`{\rtf`)):
		return errors.New("it is rich text (RTF): save it as plain text")
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return errors.New("it is compressed with gzip: unpack it first")
	case bytes.IndexByte(head, 0) >= 0:
		return errors.New("it holds binary data, not text")
	}
	return nil
}

// A repairer is a transform.Transformer that passes UTF-8 through, reads any
// other byte as Windows-1252, and normalises line ends.
type repairer struct {
	transform.NopResetter
	guessed bool
	afterCR bool
}

func (t *repairer) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if n := plainPrefix(src[read:]); n > 0 && !t.afterCR {
			n = copy(dst[written:], src[read:read+n])
			written, read = written+n, read+n
			continue
		}
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r, t.guessed = charmap.Windows1252.DecodeByte(src[read]), true
		}
		read += size
		switch {
		case r == '\r':
			written += utf8.EncodeRune(dst[written:], '\n')
		case r == '\ufeff', r == '\n' && t.afterCR:
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		t.afterCR = r == '\r'
	}
	return written, read, nil
}

// plainPrefix is the length of the leading bytes that need no change.
func plainPrefix(src []byte) int {
	for i, b := range src {
		if b >= utf8.RuneSelf || b == '\r' {
			return i
		}
	}
	return len(src)
}
