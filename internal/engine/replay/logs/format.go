package logs

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// A Format is a kind of log.
type Format string

// The formats.
const (
	Tocsin   Format = "tocsin"   // from tocsin audit export
	Operator Format = "operator" // operator_logs.jsonl
	CSV      Format = "csv"      // a dispatch centre's call history
)

// openingLines is how far into a file its format, and a table's header, must show.
const openingLines = 100

const readable = `a dry-run reads the output of "tocsin audit export", The Operator's operator_logs.jsonl, or a call history in CSV`

var (
	errOldOperator = errors.New(`it is in The Operator's older log format (with "timestamp", "event" and "sender_name"), which cannot be replayed: use the operator_logs.jsonl that version 7 writes`)
	errWorkbook    = errors.New("the file is an Excel workbook or a zip archive: open it, save as CSV, and use that file")

	startsAsJSON = regexp.MustCompile(`^(\[\s*)?(\{\s*("|$)|$)`)
)

func openText(r io.Reader) (*textfile.Reader, error) {
	buffered := bufio.NewReader(r)
	magic, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the file could not be read: %w", err)
	}
	if string(magic) == "PK\x03\x04" || string(magic) == "\xd0\xcf\x11\xe0" {
		return nil, errWorkbook
	}
	text, err := textfile.NewReader(buffered)
	if err != nil {
		return nil, fmt.Errorf("the file could not be read: %w", err)
	}
	return text, nil
}

// recognise goes by the first line that it knows, because a log that was cut
// from a longer one may open with half a line.
func recognise(lines *lineReader) (Format, error) {
	var first []byte
	empty, old := true, false
	for i := range openingLines {
		l, ok := lines.peek(i)
		if !ok {
			break
		}
		if empty && !l.blank() {
			first, empty = bytes.TrimSpace(l.text), false
		}
		keys := keysOf(l.text)
		if format := keys.format(); format != "" {
			return format, nil
		}
		old = old || keys.oldOperator()
	}
	switch {
	case empty:
		return "", errors.New("the file is empty: " + readable)
	case old:
		return "", errOldOperator
	case len(first) > 0 && startsAsJSON.Match(first):
		return "", errors.New("the file is JSON, but not a log with one whole record on each line. If a tool has reformatted it, use the original: " + readable)
	case bytes.HasPrefix(first, []byte("<")), bytes.HasPrefix(first, []byte("%PDF")):
		return "", errors.New("the file is a web page, XML or PDF: " + readable)
	}
	return CSV, nil
}

// telltales are the keys by which the JSON formats are told apart.
type telltales struct {
	Type                      string
	TS, Seq, Timestamp, Event json.RawMessage
}

func keysOf(text []byte) telltales {
	var keys telltales
	if json.Unmarshal(text, &keys) != nil {
		return telltales{}
	}
	return keys
}

func (k telltales) format() Format {
	switch {
	case k.Type == audit.TypeInput, k.Type != "" && k.Seq != nil:
		return Tocsin
	case k.Type != "" && k.TS != nil:
		return Operator
	}
	return ""
}

func (k telltales) oldOperator() bool { return k.Type == "" && k.Timestamp != nil && k.Event != nil }
